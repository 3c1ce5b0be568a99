"""Files other than the store itself: kept results, leases, exports and temporary files."""
