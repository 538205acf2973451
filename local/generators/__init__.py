"""A generator has `generate(folder, settings, shard, shards)`, which writes a corpus."""
