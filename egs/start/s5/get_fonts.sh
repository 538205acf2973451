#!/usr/bin/env bash
# Usage: get_fonts.sh DIR
# Fetches the open fonts that the generated pages are written in, as Fontsource's npm packages.
set -euo pipefail
folder=${1:?usage: get_fonts.sh DIR}

fetch() {
  local font archive
  mkdir -p "$folder/$1"
  for font in "${@:2}"; do
    archive=$folder/$(npm pack --silent --pack-destination "$folder" "@fontsource/$font")
    tar -xzf "$archive" -C "$folder/$1" --strip-components=2 --wildcards 'package/files/*-latin-*400-normal.woff'
    rm "$archive"
  done
}

fetch written alex-brush allura bad-script birthstone caveat cedarville-cursive corinthia dancing-script \
  ephesis great-vibes herr-von-muellerhoff homemade-apple imperial-script italianno la-belle-aurore licorice \
  luxurious-script marck-script meddon meie-script monsieur-la-doulaise montecarlo mr-de-haviland \
  mrs-saint-delafield ms-madi oooh-baby parisienne petit-formal-script pinyon-script reenie-beanie \
  rochester rouge-script sacramento tangerine whisper
# The scripts that schools teach, whose capitals are those of many clerks.
fetch written playwrite-{be-wal,cl,cz,es-deco,fr-trad,it-trad,nl,pl,pt,us-trad}
fetch printed im-fell-english old-standard-tt special-elite unifrakturmaguntia
