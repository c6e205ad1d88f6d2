"""Lets `from cloudkitty import rating` succeed."""
