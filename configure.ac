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
PKG_PROG_PKG_CONFIG

XFAS_LIBRARIES([LIBRARY], [OpenCL:ocl-icd-opencl-dev clblast:libclblast-dev])
XFAS_LIBRARIES([RUN], [cairo:libcairo2-dev libpng:libpng-dev zlib:zlib1g-dev libtiff-4:libtiff-dev libzip:libzip-dev
                       inih:libinih-dev muparser:libmuparser-dev jansson:libjansson-dev])
XFAS_HDF5
XFAS_REFUSE_IF_MISSING
PKG_CHECK_MODULES([CHECK], [check], [have_check=yes], [have_check=no])
XFAS_TEST_PYTHON([pytest, numpy, scipy, PIL, h5py, tifffile, cffi, tqdm, matplotlib, pyopencl])
AM_CONDITIONAL([HAVE_SHARED], [test "$enable_shared" = yes])
AM_CONDITIONAL([CAN_TEST], [test "$have_check" = yes && test -n "$PYTHON"])
XFAS_MPI
XFAS_SYSTEM_INCLUDES([LIBRARY_CFLAGS RUN_CFLAGS CHECK_CFLAGS MPI_CFLAGS])

AC_CONFIG_FILES([Makefile xfas.pc xfas-mpi.pc xfas-run.pc xfas-run-mpi.pc])
AC_OUTPUT
