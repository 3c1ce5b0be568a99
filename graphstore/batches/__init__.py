"""Many runs at once: batch files, the workers that compute them, and schedules."""
