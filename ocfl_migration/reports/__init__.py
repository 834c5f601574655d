"""Results and archives as text, JSON, CSV, HTML, PREMIS and JUnit. Writers are given a stream."""
