"""The release, for every layer."""

VERSION = "0.3.0"
