"""Benchmarks of Leadline against its peers. Start them with integration/peers/run."""
