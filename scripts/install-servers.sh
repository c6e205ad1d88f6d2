#!/usr/bin/env bash
# Installs the real servers and clients that `npm run test:servers` starts. Needs Debian 12, micromamba,
# and root if a Debian package is missing. Everything else goes into one cache that all clones share.
#
#   scripts/install-servers.sh [debian] [python] [search] [mysql]    (default: all)
#
# MARGAY_TEST_ALL_VERSIONS=1 adds Elasticsearch 7 and OpenSearch 3; the latter needs Java 21 or later.
set -euo pipefail

CACHE=${MARGAY_TEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/margay-test}
UV_VERSION=0.13.15
# Indirect Python dependencies are pinned by date.
PYTHON_CUTOFF=2026-12-21

DEBIAN_PACKAGES=(
  prometheus victoria-metrics influxdb mariadb-server galera-4 rsync rabbitmq-server
  python3-keystone python3-gnocchi python3-ceilometer python3-cloudkitty python3-pymysql python3-falcon python3-influxdb
  uwsgi-core uwsgi-plugin-python3 python3-venv openssl maven unzip chromium
)

say() { echo "install-servers: $*" >&2; }
die() { say "$*"; exit 1; }

# provide DIRECTORY RECIPE ARGUMENT...: runs `RECIPE DIRECTORY ARGUMENT...` unless the directory was
# completed with the same arguments. The lock keeps two clones from building it at once.
provide() {
  local dir=$CACHE/$1 recipe=$2 stamp=${*:2}
  mkdir -p "$(dirname "$dir")"
  (
    flock 9
    [[ -f $dir/.installed && $(<"$dir/.installed") == "$stamp" ]] && exit
    say "installing $1"
    rm -rf "$dir"
    "$recipe" "$dir" "${@:3}"
    echo "$stamp" >"$dir/.installed"
  ) 9>"$dir.lock"
}

install_debian() {
  local package missing=()
  for package in "${DEBIAN_PACKAGES[@]}"; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || die "run as root to install: ${missing[*]}"
  say "installing ${missing[*]}"
  (
    # Debian starts a service on installation unless this hook refuses.
    hook=/usr/sbin/policy-rc.d
    if [[ ! -e $hook ]]; then
      trap 'rm -f "$hook"' EXIT
      printf '#!/bin/sh\nexit 101\n' >"$hook"
      chmod +x "$hook"
    fi
    export DEBIAN_FRONTEND=noninteractive
    apt-get -qq update
    apt-get -qq -o DPkg::Lock::Timeout=600 install --no-install-recommends "${missing[@]}" >/dev/null
  )
}

uv_tool() {
  /usr/bin/python3 -m venv "$1"
  "$1/bin/pip" install --quiet "uv==$2"
}

uv_install() {
  "$CACHE/uv/bin/uv" pip install --quiet --compile-bytecode --exclude-newer "$PYTHON_CUTOFF" \
    --cache-dir "$CACHE/uv-cache" --python "$1/bin/python" "${@:2}"
}

isolated_environment() {
  /usr/bin/python3 -m venv --without-pip "$1"
  uv_install "$@"
}

# For code too old for today's OpenStack libraries: it runs on Debian's.
debian_environment() {
  /usr/bin/python3 -m venv --without-pip --system-site-packages "$1"
  uv_install "$1" --no-deps "${@:2}"
}

# Gives Debian's CloudKitty the layout of the other environments.
debian_cloudkitty() {
  /usr/bin/python3 -m venv --without-pip --system-site-packages "$1"
  ln -s /usr/bin/cloudkitty-{api,processor,dbsync,storage-init} "$1/bin"
}

install_python() {
  provide uv uv_tool "$UV_VERSION"
  provide python/cloudkitty isolated_environment cloudkitty==25.0.0 pymysql==1.2.4 influxdb==5.3.2 influxdb-client==1.50.0
  provide python/cloudkitty-17 debian_cloudkitty
  provide python/client isolated_environment python-cloudkittyclient==6.2.0 tempest==47.0.0 cloudkitty-tempest-plugin==3.6.0
  provide python/client-4.6 isolated_environment python-cloudkittyclient==4.6.0 'setuptools<81'
  provide python/schemathesis isolated_environment schemathesis==4.32.5
  provide python/gnocchi-4.7 debian_environment gnocchi==4.7.0 numpy==1.23.5
  provide python/aetos isolated_environment aetos==3.0.0
  provide python/monasca debian_environment monasca-api==11.0.0 monasca-common==3.8.0
}

# The smallest official distribution: the server and its HTTP transport, and for Elasticsearch, security.
search_distribution() {
  local dir=$1 product=$2 version=$3
  mkdir -p "$dir"
  (cd "$dir" && mvn --batch-mode --quiet dependency:copy -DoutputDirectory=. \
    "-Dartifact=org.$product.distribution.integ-test-zip:$product:$version:zip" >&2)
  unzip -q "$dir/$product-$version.zip" -d "$dir"
  mv "$dir/$product-$version" "$dir/home"
  rm "$dir/$product-$version.zip"
}

install_search() {
  provide search/elasticsearch-8 search_distribution elasticsearch 8.19.21
  provide search/opensearch-2 search_distribution opensearch 2.19.6
  [[ ${MARGAY_TEST_ALL_VERSIONS:-} ]] || return 0
  provide search/elasticsearch-7 search_distribution elasticsearch 7.17.29
  provide search/opensearch-3 search_distribution opensearch 3.6.0
}

conda_package() {
  command -v micromamba >/dev/null || die "install micromamba: $2 comes from conda-forge"
  micromamba create --yes --quiet --prefix "$1" --channel conda-forge "$2" >&2
}

install_mysql() {
  provide mysql conda_package mysql-server=8.4
}

(($#)) || set -- debian python search mysql
for part; do
  declare -F "install_$part" >/dev/null || die "unknown part '$part'; use debian, python, search or mysql"
  "install_$part"
done
