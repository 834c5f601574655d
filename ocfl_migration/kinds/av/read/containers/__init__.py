"""One walker for each container. Each fills a `Contents`, and none asks ffmpeg."""
