"""The Conjunction Data Message (CCSDS 508.0-B), read and written."""
