"""The release, for every layer."""

VERSION = "0.1.0"
