# Usage: stock.sh X FIRST LAST. It numbers its futures from 1, amid a log.
echo "$1 $2" >>runs
[ "$2 $3" = "$LEADLINE_FIRST_ITERATION $LEADLINE_LAST_ITERATION" ] || exit 9
[ "$1" != "$FAIL_AT" ] || [ "$2" != 41 ] || { echo "no memory" >&2 && exit 1; }
echo "starting each iter and year"
awk -v x="$1" -v first="$2" -v last="$3" 'BEGIN {
  print "iter,year,ssb,catch,blim"
  for (i = first; i <= last; i++) {
    luck = (31 * i * i + 17 * i) % 211
    for (year = 2030; year <= 2032; year++)
      print i - first + 1 "," year "," 1000 - 50 * x - 2 * luck + year % 10 "," 100 * x * (18 - x) + luck + year % 7 ","
    print i - first + 1 ",,,," 260 + i % 2
    print "future " i " is done"
  }
}'
