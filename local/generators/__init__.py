"""A generator has `generate(folder, config, shard, shards)`, which writes a corpus."""
