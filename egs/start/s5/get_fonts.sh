#!/usr/bin/env bash
# Usage: get_fonts.sh DIR
# Fetches the open fonts that generated pages are written in, from Fontsource's npm packages and from
# Debian's. Each font's copyright notice and licence go to DIR/licences.
set -euo pipefail
folder=$(realpath -m "${1:?usage: get_fonts.sh DIR}")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
mkdir -p "$folder"/{written,printed,blackletter,unseen,licences}

# from_npm KIND FONT...
from_npm() {
  local archive font
  (cd "$scratch" && npm pack --silent "${@:2}" >archives)
  while read -r archive; do
    font=${archive#fontsource-} font=${font%-*}
    tar -xzf "$scratch/$archive" -C "$scratch"
    find "$scratch/package/files" -regextype posix-extended \
      -regex ".*/$font-latin(-ext)?-400-normal.woff" -exec cp -t "$folder/$1" {} +
    if [[ $1 == printed || $1 == unseen ]]; then other_styles "$1" "$font"; fi
    cp "$scratch/package/LICENSE" "$folder/licences/$font.txt"
    rm -r "$scratch/package"
  done <"$scratch/archives"
}

# Italic and bold count as fonts of their own, so the style goes before the alphabet in their names.
other_styles() {
  local style alphabet file
  for style in 400-italic 700-normal; do
    for alphabet in latin latin-ext; do
      file=$scratch/package/files/$2-$alphabet-$style.woff
      if [[ -f $file ]]; then cp "$file" "$folder/$1/$2.$style-$alphabet.woff"; fi
    done
  done
}

# from_debian KIND FONT...
from_debian() {
  local font
  for font in "${@:2}"; do
    (cd "$scratch" && apt-get -qq download "fonts-$font" && dpkg -x "fonts-$font"_*.deb "$font")
    find "$scratch/$font" -name '*.[ot]tf' -exec cp -t "$folder/$1" {} +
    cp "$scratch/$font/usr/share/doc/fonts-$font/copyright" "$folder/licences/$font.txt"
  done
}

from_npm written @fontsource/{alex-brush,allura,bad-script,birthstone,caveat,cedarville-cursive,corinthia} \
  @fontsource/{dancing-script,ephesis,great-vibes,herr-von-muellerhoff,homemade-apple,imperial-script} \
  @fontsource/{italianno,la-belle-aurore,licorice,luxurious-script,marck-script,meddon,meie-script} \
  @fontsource/{monsieur-la-doulaise,montecarlo,mr-de-haviland,mrs-saint-delafield,ms-madi,oooh-baby} \
  @fontsource/{parisienne,petit-formal-script,pinyon-script,reenie-beanie,rochester,rouge-script} \
  @fontsource/{sacramento,tangerine,whisper}
# The scripts that schools teach, whose capitals are those of many clerks.
from_npm written @fontsource/playwrite-{be-wal,cl,cz,es-deco,fr-trad,it-trad,nl,pl,pt,us-trad}
from_debian written joscelyn kristi havana # Joscelyn is an English secretary hand

from_npm printed @fontsource/{im-fell-english,old-standard-tt,special-elite,unifrakturmaguntia,eb-garamond} \
  @fontsource/{bodoni-moda,libre-caslon-text,playfair-display,besley,tinos,courier-prime,arimo,oswald} \
  @fontsource/{libre-franklin,sorts-mill-goudy,rokkitt,abril-fatface}
from_debian printed gnutypewriter
from_debian blackletter blankenburg gamaliel
cp "$folder"/printed/unifraktur* "$folder/blackletter"

# No training sees these. They measure how print is read.
from_npm unseen @fontsource/{libre-baskerville,crimson-text,pt-serif,gelasio,lato,cousine}
