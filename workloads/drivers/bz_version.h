// bzip2's own build would make this file.
#define BZ_VERSION "1.1.0"
