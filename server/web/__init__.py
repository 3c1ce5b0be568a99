"""What every request and answer passes through, whatever its route."""
