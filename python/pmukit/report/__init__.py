"""Presentation: tables, pictures and pages."""
