# shellcheck shell=bash
# What the scripts in tools/ share. All that these functions print goes to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build
venv=$build/venv

# Installs those of the given Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    [[ -e $build/bin/lfa-design ]] || echo "This is not Debian. Install the equivalents of: $*" >&2
    return
  fi
  local installed package missing=() sudo=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  if ! { "${sudo[@]}" apt-get update -qq &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2 </dev/null; then
    echo "error: as root, run: apt-get install ${missing[*]}" >&2
    exit 2
  fi
}

# The packages that the library needs, and any others given.
need_build_packages() {
  local packages
  mapfile -t packages < <(cat "$root"/tools/packages/{build,link}.txt)
  need_packages "${packages[@]}" "$@"
}

need_venv() {
  need_packages python3-dev python3-venv
  local wanted=$root/tools/packages/python.txt
  cmp -s "$wanted" "$venv/installed.txt" && return
  /usr/bin/python3 -m venv "$venv" >&2
  "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$wanted" >&2
  cp "$wanted" "$venv/installed.txt"
}

# configure [CMAKE_OPTION...]: sets up build/, unless that is done and there are no options.
# shellcheck disable=SC2120
configure() {
  [[ $# -eq 0 && -e $build/build.ninja ]] || cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING "$@" >&2
}

# build_targets TARGET...: silent if nothing is stale. The lock lets several commands start at once.
build_targets() {
  (
    flock 9
    # shellcheck disable=SC2119
    configure
    if [[ -e $build/bin/lfa-design && ! -t 2 ]]; then
      output=$(ninja -C "$build" -j "$(nproc)" "$@" 2>&1) || { echo "$output" && exit 1; }
    else
      [[ -e $build/bin/lfa-design ]] || echo "Building lfa-design; the first time takes a few minutes."
      ninja -C "$build" -j "$(nproc)" "$@" | sed -u '/^ninja: \(Entering\|no work\)/d; /Re-checking globbed/d'
    fi
  ) >&2 </dev/null 9<"$root/CMakeLists.txt"
}

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
allow_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
}

# make_root RELEASE FOLDER PACKAGE...: a minimal Debian system, from the package source that this machine uses.
make_root() {
  need_packages debootstrap
  local release=$1 folder=$2 mirror
  shift 2
  apt-get update -qq >&2
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p)
  debootstrap --variant=minbase --include="$(IFS=, && echo "$*")" "$release" "$folder" "$mirror" >/dev/null
  # pip there must trust and reach what it does here.
  for file in /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [[ ! -e $file ]] || install -D -m 644 "$file" "$folder$file"
  done
}

# in_root FOLDER COMMAND...: its /proc and /dev are mounted only for this command.
in_root() {
  # shellcheck disable=SC2016
  unshare --mount sh -c 'mount --rbind /proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"' "$@"
}
