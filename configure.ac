AC_INIT([xfas], [0.2.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_SRCDIR([include/xfas/xfas.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability -Werror])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT
XFAS_WARNINGS

PKG_CHECK_MODULES([LIBRARY], [OpenCL clblast])
PKG_CHECK_MODULES([RUN], [cairo libpng zlib libtiff-4 libzip inih muparser jansson])
XFAS_HDF5
PKG_CHECK_MODULES([CHECK], [check], [have_check=yes], [have_check=no])
XFAS_TEST_PYTHON([pytest, numpy, scipy, PIL, h5py, tifffile])
AM_CONDITIONAL([CAN_TEST], [test "$have_check" = yes && test -n "$PYTHON"])
XFAS_MPI
XFAS_SYSTEM_INCLUDES([LIBRARY_CFLAGS RUN_CFLAGS CHECK_CFLAGS MPI_CFLAGS])

AC_CONFIG_FILES([Makefile xfas.pc xfas-mpi.pc xfas-run.pc xfas-run-mpi.pc])
AC_OUTPUT
