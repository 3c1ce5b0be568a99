"""The product's version, which is stored with every run."""

VERSION = "1.2.0"
