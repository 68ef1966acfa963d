// SQLite fills two tables in memory, indexes one and joins them.
#include "driver.h"
#include "sqlite3.h"

static const char SCRIPT[] =
    "create table cell(id integer primary key, name text, area integer);"
    "create table pin(cell integer, load integer);"
    "create view number(i) as with recursive n(i) as (select 0 union all select i + 1 from n) select i from n;"
    "insert into cell select i, 'kind' || (i * 7 % 4), 1 + i % 9 from number limit 2000;"
    "insert into pin select i * 1237 % 2000, i % 101 from number limit 8000;"
    "create index by_cell on pin(cell);"
    "select name, count(*), sum(area * load) from cell cross join pin on pin.cell = id group by name order by name;";

typedef struct { long pins, is_last; } Tally;

static int take_row(void *data, int columns, char **values, char **names) {
  (void)columns, (void)names;
  Tally *tally = data;
  tally->pins += atol(values[1]);
  if (tally->is_last) printf("%s: %s pins, weight %s\n", values[0], values[1], values[2]);
  return 0;
}

int main(int count, char **arguments) {
  for (int left = rounds_of(count, arguments); left > 0; left--) {
    sqlite3 *database;
    Tally tally = {0, left == 1};
    check(sqlite3_open(":memory:", &database) == SQLITE_OK, "the database opens");
    if (sqlite3_exec(database, SCRIPT, take_row, &tally, NULL) != SQLITE_OK) check(0, sqlite3_errmsg(database));
    check(tally.pins == 8000, "the join finds every pin");
    sqlite3_close(database);
  }
}
