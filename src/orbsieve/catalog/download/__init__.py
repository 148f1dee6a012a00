"""Catalogues from CelesTrak and Space-Track."""
