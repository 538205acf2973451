"""Generated pages of one ruled register, with their true lines."""

from dataclasses import replace

from local.generators.register import generate
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.folder import list_files, read_files

# Enough training to run every step, and too little to change what the starting model reads.
BRIEFLY = ["--fit-steps", "2", "--finder-steps", "2", "--tune-words", "40", "--nj", "1"]


def write_register(folder, pages=4):
    generate(folder, GeneratorConfig(generated_pages=pages, hand_noise=0.2), 0, 1)


def true_pages(folder):
    return read_files(list_files(folder)).pages


def without_types(lines):
    return [replace(line, region="text", region_type="", line_type="") for line in lines]
