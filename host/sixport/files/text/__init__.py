"""Decoding a user's file, and the tables and numbers in it."""
