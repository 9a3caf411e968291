"""IHME's Local Burden of Disease estimates."""
