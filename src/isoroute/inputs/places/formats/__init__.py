"""Readers that turn each geometry format into features in longitude and latitude."""
