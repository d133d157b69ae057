"""Builds the spacecraft of a request from its sources and settings."""
