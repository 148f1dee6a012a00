"""The Earth: its constants, gravity, frames, orientation and leap seconds."""
