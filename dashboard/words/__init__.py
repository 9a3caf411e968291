"""Every word of the interface, in one place so that translations can follow."""
