AC_INIT([cunetmon], [0.1.0])
AC_CONFIG_SRCDIR([decoders/line/burst.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AM_PROG_AR
AC_SYS_LARGEFILE
LIBS="-lm $LIBS"
AC_SEARCH_LIBS([pthread_create], [pthread])

PKG_CHECK_MODULES([DEPS], [glib-2.0 jansson libzip libdeflate zlib ncursesw readline])

AC_ARG_WITH([libftdi], [AS_HELP_STRING([--without-libftdi], [leave out the ftdi station])], [], [with_libftdi=check])
AS_IF([test "$with_libftdi" != no], [
    PKG_CHECK_MODULES([FTDI], [libftdi1 >= 1.5 libusb-1.0], [with_libftdi=yes], [
        AS_IF([test "$with_libftdi" = yes], [AC_MSG_ERROR([libftdi1 1.5 or later is missing])])
        AC_MSG_WARN([libftdi1 1.5 or later is missing, so --station ftdi will not work])])])
AS_IF([test "$with_libftdi" = yes], [
    DEPS_CFLAGS="$DEPS_CFLAGS $FTDI_CFLAGS" DEPS_LIBS="$DEPS_LIBS $FTDI_LIBS"
    AC_DEFINE([HAVE_LIBFTDI], [1], [Define to 1 to build the ftdi station.])])
AM_CONDITIONAL([HAVE_LIBFTDI], [test "$with_libftdi" = yes])

AC_ARG_WITH([libsigrok], [AS_HELP_STRING([--without-libsigrok], [leave out live analysers])], [], [with_libsigrok=check])
AS_IF([test "$with_libsigrok" != no], [
    PKG_CHECK_MODULES([SIGROK], [libsigrok >= 0.5.2 libusb-1.0], [with_libsigrok=yes], [
        AS_IF([test "$with_libsigrok" = yes], [AC_MSG_ERROR([libsigrok 0.5.2 or later is missing])])
        AC_MSG_WARN([libsigrok 0.5.2 or later is missing, so sigrok: sources will not work])])])
AS_IF([test "$with_libsigrok" = yes], [
    DEPS_CFLAGS="$DEPS_CFLAGS $SIGROK_CFLAGS" DEPS_LIBS="$DEPS_LIBS $SIGROK_LIBS"
    AC_DEFINE([HAVE_LIBSIGROK], [1], [Define to 1 to build live analysers.])])
AM_CONDITIONAL([HAVE_LIBSIGROK], [test "$with_libsigrok" = yes])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([cmocka is missing, so make check will not build])])

dnl The system's Python comes first, because that is the one that its pytest package serves.
AC_ARG_VAR([PYTHON], [a Python 3, for the man pages, and with pytest for make check])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])
AM_CONDITIONAL([HAVE_PYTHON], ["$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null])
AM_COND_IF([HAVE_PYTHON], [], [AC_MSG_WARN([Python 3.10 or later is missing, so there will be no man pages])])
AM_CONDITIONAL([CROSS_COMPILING], [test "$cross_compiling" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
