# shellcheck shell=bash
# The set-up that tools/demo, tools/test and .ci/run share. Source it from the project's root.

# Names of Debian and Ubuntu packages.
# shellcheck disable=SC2034  # the scripts that source this file use them
{
  program_packages=(g++ cmake ninja-build pkgconf libtbb-dev libhwloc-dev libhwy-dev libcli11-dev
    libfmt-dev nlohmann-json3-dev libssl-dev libcairo2-dev libpng-dev libsegyio-dev libyaml-cpp-dev
    libzip-dev fonts-dejavu-core)
  mpi_packages=(mpi-default-bin mpi-default-dev)
  test_packages=("${mpi_packages[@]}" catch2 ccache git proj-bin python3-dev python3-venv time)
  test_python_packages=(eikonalfm matplotlib nanobind netCDF4 nllgrid numpy pandas pillow pytest
    scikit-build-core scikit-fmm scipy segyio xarray)
}

# The same for the program, in conda-forge. Its segyio is built for one old Python, which the C library
# does not need, so that one gets an environment of its own.
# shellcheck disable=SC2034
{
  conda_packages=(cairo cli11 cmake expat fmt freetype libhwloc libpng libxml2-devel libzip
    ninja nlohmann_json openssl pkg-config xorg-xorgproto zlib)
  conda_platform=linux-$(uname -m | sed s/x86_64/64/)
}

venv=$PWD/build/venv

say() {
  printf '==> %s\n' "$*" >&2
}

# Installs those of the given system packages that are missing, or lists them where it cannot.
need_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "This is not Debian or Ubuntu. If the build fails, install the equivalents of: $*"
    return
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null) == *' ok installed'* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "There is no sudo here. Run this as root, then try again: apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  say "Installing system packages: ${missing[*]}"
  # One unreachable third-party repository should not stop the installation.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# Installs the given requirements into $venv. Needs no network once they are there.
need_python_packages() {
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  local install=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check)
  if ! "${install[@]}" --no-index "$@" 2>/dev/null; then
    say "Installing Python packages into ${venv#"$PWD"/}: $*"
    "${install[@]}" "$@"
  fi
}

# need_conda_packages FOLDER [OPTION]... PACKAGE...
# Makes that an environment of conda-forge's packages. Needs no network once it has just those.
need_conda_packages() {
  local folder=$1 messages
  shift
  [[ -f $folder/.packages && $(<"$folder/.packages") == "$*" ]] && return
  if ! command -v micromamba >/dev/null; then
    say "This needs micromamba, which installs conda-forge's packages. Install it, then try again."
    return 1
  fi
  say "Installing into $folder: $*"
  rm -rf "$folder"
  # With --quiet it would not say why it fails.
  if ! messages=$(micromamba create --yes --prefix "$PWD/$folder" --override-channels \
    --channel conda-forge "$@" 2>&1); then
    echo "$messages" >&2
    return 1
  fi
  echo "$*" >"$folder/.packages"
}

# use_conda_toolchain FOLDER SEGYIO_FOLDER
# Makes CMake take the compiler and every library from those two environments.
use_conda_toolchain() {
  export PATH=$PWD/$1/bin:$PATH CMAKE_PREFIX_PATH=$PWD/$1:$PWD/$2
  export PKG_CONFIG_LIBDIR=$PWD/$1/lib/pkgconfig:$PWD/$1/share/pkgconfig
  CXX=$(uname -m)-conda-linux-gnu-c++
  export CXX
}

use_compiler_cache() {
  if command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER-ccache}
    # CMake leaves the locale's variables changed, which would make the package tests miss the cache.
    export CCACHE_SLOPPINESS=${CCACHE_SLOPPINESS-locale}
    # Relative paths let the package tests, which build in build/*, share the joined sources too.
    export CCACHE_BASEDIR=${CCACHE_BASEDIR-$PWD}
  fi
}

# configure PRESET [CMAKE_OPTION]...
configure() {
  use_compiler_cache
  cmake --preset "$@" --log-level=WARNING -DAMARCH_WERROR="${AMARCH_WERROR:-OFF}" >/dev/null
}

# Every pip here installs into an environment of its own.
export PIP_ROOT_USER_ACTION=ignore

# A compiler can take a gigabyte, and ninja would start two more than there are CPUs.
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
