"""Stands in for CloudKitty where it is not installed, since many scripts import it and never use it."""
