"""Readers for orbit files and for CelesTrak downloads."""
