"""The UNAIDS estimates workbook."""
