#!/bin/sh
# Makes NonLinLoc's tables of P and S times for three stations on a layered crust.
set -eu

cat >crust.csv <<END
depth,vp,vs
0,4.0,2.3
2,6.0,3.5
18,6.8,3.9
30,8.0,4.6
END
cat >stations.in <<END
TRANS SIMPLE 43.75 7.5 0
GTSRCE HILL LATLON 43.89 7.33 0 1.04
GTSRCE PEAK LATLON 43.99 7.43 0 2.07
GTSRCE PORT LATLON 43.74 7.37 0 0.01
END

crust="crust.csv --layers steps --extent 200,48 --origin 0,-3 --spacing 0.25 --factored --order 2"
# shellcheck disable=SC2086  # $crust is several words
{
  seq -f '%g,0' 20 20 200 >receivers.csv
  amarch solve $crust --column vp --source 0,10 --receivers receivers.csv \
    --receiver-times times.csv --rays rays.csv --plot crust.png

  amarch solve $crust --column vp --sources stations.in \
    -o 'crust.P.{source}.time.hdr' --angles 'crust.P.{source}.angle.hdr'
  amarch solve $crust --column vs --sources stations.in -o 'crust.S.{source}.time.hdr'
}
