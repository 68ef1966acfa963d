#include "show.h"
#include <dirent.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/select.h>
#include <sys/sendfile.h>
#include <sys/uio.h>

static char text[4096];
static struct stat status;

static void dump(const char *path) {
  FILE *file = fopen(path, "r");
  for (int c; (c = getc(file)) != EOF;) putchar(c ? c : '_');
  printf(" <- %s\n", path);
  fclose(file);
}

static void transfers(void) {
  int file = open("a", O_RDWR | O_CREAT | O_EXCL, 0640);
  SHOW(write(file, "hello world", 11));
  SHOW(pwrite(file, "far", 3, 20));
  SHOW(lseek(file, 0, SEEK_CUR));
  SHOW(lseek(file, -3, SEEK_END));
  SHOW(lseek(file, -99, SEEK_CUR));
  SHOW(lseek(file, 0, 9));
  SHOW(read(file, text, 99));
  SHOW(read(file, text, 99));
  SHOW(pread(file, text, 5, 6));
  SHOW(pread(file, text, 5, -1));
  struct iovec pieces[] = {{text, 2}, {NULL, 0}, {text + 3, 30}};
  SHOW(preadv(file, pieces, 3, 1));
  pieces[2].iov_len = 4;
  SHOW(writev(file, pieces, 3));
  SHOW(pwritev(file, pieces, 3, 12));
  SHOW(readv(file, pieces, 3));
  SHOW(write(file, (void *)8, 4));
  SHOW(pread(file, (void *)transfers, 4, 0));
  dump("a");
  SHOW(ftruncate(file, 8));
  SHOW(ftruncate(file, -1));
  SHOW(posix_fallocate(file, 0, 10));
  SHOW(fsync(file) + flock(file, LOCK_EX) + lockf(file, F_LOCK, 0));
  int appender = open("a", O_WRONLY | O_APPEND), reader = open("a", O_RDONLY), copy = creat("copy", 0600);
  SHOW(write(appender, "end", 3));
  SHOW(lseek(appender, 0, SEEK_CUR));
  SHOW(read(appender, text, 1));
  SHOW(write(reader, text, 1));
  SHOW(ftruncate(reader, 0));
  off_t offset = 2;
  SHOW(sendfile(copy, reader, &offset, 4));
  SHOW(offset);
  SHOW(sendfile(copy, reader, NULL, 1000));
  dump("copy");
  SHOW(truncate("copy", 3));
  dump("copy");
  struct pollfd waits[] = {{reader, POLLIN, 0}, {99, POLLIN, 0}, {-1, POLLIN, 0}};
  SHOW(poll(waits, 3, 0));
  SHOW(waits[0].revents + 100 * waits[1].revents);
  fd_set set;
  FD_ZERO(&set);
  FD_SET(reader, &set);
  SHOW(select(reader + 1, &set, NULL, NULL, NULL));
}

static void descriptors(void) {
  int file = open("a", O_RDONLY | O_CLOEXEC), twin = dup(file);
  SHOW(twin - file);
  SHOW(read(file, text, 4));
  SHOW(close(file));
  SHOW(close(file));
  SHOW(lseek(twin, 0, SEEK_CUR));
  SHOW(dup2(twin, 50));
  SHOW(dup2(50, 50));
  SHOW(dup2(77, 51));
  SHOW(fcntl(twin, F_DUPFD_CLOEXEC, 50));
  SHOW(fcntl(51, F_GETFD) * 10 + fcntl(50, F_GETFD));
  SHOW(fcntl(50, F_SETFL, O_APPEND));
  SHOW(fcntl(twin, F_GETFL) & (O_APPEND | O_ACCMODE));
  SHOW(isatty(1));
  SHOW(lseek(0, 0, SEEK_SET));
  SHOW(read(open("/dev/null", O_RDONLY), text, 9));
  SHOW(write(open("/dev/null", O_WRONLY | O_CREAT | O_TRUNC, 0666), text, 9));
  SHOW(read(open("/dev/zero", O_RDONLY), text, 9) + text[0]);
  SHOW(read(open("/dev/urandom", O_RDONLY), text, 9));
  FILE *temporary = tmpfile();
  for (int i = 0; i < 5000; i++) fprintf(temporary, "%d\n", i);
  rewind(temporary);
  long sum = 0;
  for (int value; fscanf(temporary, "%d", &value) == 1;) sum += value;
  SHOW(sum);
  SHOW(ftruncate(fileno(temporary), 20000) + ftruncate(fileno(temporary), 21000));
  SHOW(pread(fileno(temporary), text, 4096, 20500) + text[0]);
  char name[] = "madeXXXXXX";
  TRY(mkstemp(name));
  SHOW(unlink(name));
}

static void folders(void) {
  SHOW(mkdir("d", 0777));
  SHOW(mkdir("d", 0777));
  SHOW(mkdir(".", 0777));
  SHOW(mkdir("none/d", 0777));
  SHOW(mkdir("d/e/", 0700));
  SHOW(symlink("../a", "d/link"));
  SHOW(symlink("loop", "loop"));
  SHOW(symlink("made", "dangling"));
  SHOW(link("a", "d/é name"));
  SHOW(readlink("d/link", text, 99));
  SHOW(readlink("a", text, 99));
  const char *paths[] = {"a", "d/e", "d/link", "d/e/../link", "d/./e//", "a/", "a/b", "a/..", "none", "none/..", "loop", ""};
  for (int i = 0; i < 12; i++) {
    show(paths[i], stat(paths[i], &status) ?: (long)status.st_mode);
    show(paths[i], lstat(paths[i], &status) ?: (long)status.st_mode);
  }
  SHOW(stat("d/link", &status) ?: status.st_size * 100 + (long)status.st_nlink);
  struct statx wide;
  SHOW(statx(AT_FDCWD, "a", 0, STATX_BASIC_STATS, &wide) ?: (long)wide.stx_size * 100000 + wide.stx_mode);
  SHOW(wide.stx_ino == status.st_ino);
  SHOW(open("a", O_WRONLY | O_CREAT | O_EXCL, 0666));
  SHOW(open("dangling", O_WRONLY | O_CREAT | O_EXCL, 0666));
  TRY(open("dangling", O_WRONLY | O_CREAT, 0666));
  SHOW(open("d", O_WRONLY));
  SHOW(open("a", O_RDONLY | O_DIRECTORY));
  SHOW(open("d/link", O_RDONLY | O_NOFOLLOW));
  SHOW(open("new/", O_WRONLY | O_CREAT, 0666));
  SHOW(open((char *)8, O_RDONLY));
  memset(text, 'n', 300);
  SHOW(open(text, O_RDONLY));
  SHOW(access("made", R_OK | W_OK));
  SHOW(access("made", X_OK));
  SHOW(chmod("made", 0755) + access("made", X_OK));
  SHOW(fchmod(open("made", O_RDONLY), 0600) + stat("made", &status) + status.st_mode);
  SHOW(utimensat(AT_FDCWD, "made", (struct timespec[]){{5, 0}, {77, 0}}, 0) + stat("made", &status) + status.st_mtime);
  int folder = open("d", O_RDONLY | O_DIRECTORY);
  SHOW(read(folder, text, 1));
  SHOW(fstatat(folder, "link", &status, 0) ?: status.st_size);
  SHOW(openat(0, "link", O_RDONLY));
  for (int i = 0; i < 300; i++) sprintf(text, "d/e/%0200d", i), close(creat(text, 0666));
  struct dirent **entries;
  SHOW(scandir("d/e", &entries, NULL, alphasort));
  for (int i = 0, count = scandir("d", &entries, NULL, alphasort); i < count; i++) show(entries[i]->d_name, entries[i]->d_type);
  char *home = getcwd(NULL, 0);
  SHOW(chdir("a"));
  SHOW(fchdir(folder) + chdir("e"));
  SHOW(getcwd(text, 3) ? 0 : -1);
  puts(getcwd(NULL, 0) + strlen(home));
  puts(realpath("../link", NULL) + strlen(home));
  SHOW(chdir(home));
  SHOW(rmdir("d"));
  SHOW(rmdir("a"));
  SHOW(unlink("d"));
  SHOW(unlink("a/"));
  SHOW(rename("d", "a"));
  SHOW(rename("d", "d/e/f"));
  SHOW(rename("none", "b"));
  SHOW(renameat2(AT_FDCWD, "copy", AT_FDCWD, "a", RENAME_NOREPLACE));
  SHOW(rename("copy", "a") + rename("d/", "moved"));
  dump("moved/link");
  SHOW(remove("moved/link") + remove("loop") + access("a", F_OK));
  SHOW(mkdir("empty", 0777) + remove("empty/"));
}

int main(int count, char **arguments) {
  umask(022);
  for (int i = 1; i < count; i++) printf("[%s]\n", arguments[i]);
  printf("%s %s\n", getenv("GREETING"), getenv("PATH") ? "a path" : "no path");
  long lines = 0;
  while (fgets(text, sizeof text, stdin)) lines++;
  printf("%ld lines, ending in %s\n", lines, text);
  transfers();
  descriptors();
  folders();
  fputs("to stderr\n", stderr);
  fflush(stdout);
  freopen("log", "w", stdout);
  puts("flushed at exit");
  return 300;
}
