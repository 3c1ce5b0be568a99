"""The product's version, which is stored with every run."""

VERSION = "1.1.0"
