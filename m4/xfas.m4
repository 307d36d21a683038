dnl XFAS_WARNINGS: sets WARNING_CFLAGS; --enable-werror makes the warnings errors.
AC_DEFUN([XFAS_WARNINGS], [
  AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
  WARNING_CFLAGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes"
  WARNING_CFLAGS="$WARNING_CFLAGS -Wformat=2 -Wno-format-nonliteral -Wundef -Wvla -Wwrite-strings"
  AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
  AC_SUBST([WARNING_CFLAGS])
])

dnl XFAS_LIBRARIES(PREFIX, MODULE:PACKAGE...): as PKG_CHECK_MODULES, but notes each module that is missing, with its
dnl Debian package, for XFAS_REFUSE_IF_MISSING.
AC_DEFUN([XFAS_LIBRARIES], [
  PKG_CHECK_MODULES([$1], [m4_bpatsubst(m4_normalize([$2]), [:[^ ]*])], [], [
    have_all=no
    for pair in m4_normalize([$2]); do
      PKG_CHECK_EXISTS([${pair%:*}], [], [missing="$missing ${pair%:*}" packages="$packages ${pair##*:}"])
    done
  ])
])

AC_DEFUN([XFAS_REFUSE_IF_MISSING], [
  AS_IF([test "$have_all" = no], [AC_MSG_ERROR([these libraries were not found:${missing:- see config.log}
On Debian or Ubuntu, run: sudo apt-get install$packages])])
])

dnl XFAS_TEST_PYTHON(MODULES): sets PYTHON to one that has the modules, or to nothing.
AC_DEFUN([XFAS_TEST_PYTHON], [
  AC_ARG_VAR([PYTHON], [the Python that runs the tests])
  AC_MSG_CHECKING([for a Python with $1])
  for candidate in $PYTHON python3 /usr/bin/python3 ""; do
    PYTHON=$candidate
    AS_IF([test -n "$candidate" && "$candidate" -c 'import $1' 2>/dev/null], [break])
  done
  AC_MSG_RESULT([${PYTHON:-none}])
])

dnl XFAS_SYSTEM_INCLUDES(VARIABLES): turns -I into -isystem, so that other projects' headers raise no warnings.
AC_DEFUN([XFAS_SYSTEM_INCLUDES], [m4_foreach_w([variable], [$1], [
  variable=`echo " $variable" | sed 's/ -I/ -isystem /g'`
])])

dnl XFAS_MPI: finds MPI unless --without-mpi is given; sets MPI_CFLAGS, MPI_LIBS and HAVE_MPI.
AC_DEFUN([XFAS_MPI], [
  AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi=MODULE],
              [the pkg-config module of MPI, such as mpich; --without-mpi builds for one process])])
  have_mpi=no
  AS_CASE([$with_mpi], [yes|no|""], [mpi_modules="mpi-c ompi-c mpich"], [mpi_modules=$with_mpi])
  for module in $mpi_modules; do
    AS_IF([test "$with_mpi" != no && test "$have_mpi" = no], [PKG_CHECK_MODULES([MPI], [$module], [have_mpi=yes], [:])])
  done
  AS_IF([test "${with_mpi:-no}" != no && test "$have_mpi" = no],
        [AC_MSG_ERROR([MPI was not found: install libopenmpi-dev or libmpich-dev, or set MPI_CFLAGS and MPI_LIBS])])
  AS_IF([test "$have_mpi" = yes], [AC_DEFINE([HAVE_MPI], [1], [Define if the command can run on several ranks.])])
  AM_CONDITIONAL([HAVE_MPI], [test "$have_mpi" = yes])
])

dnl XFAS_HDF5: adds HDF5 to RUN_CFLAGS and RUN_LIBS. Several systems install it with no hdf5.pc, so the compiler's own
dnl paths are tried too.
AC_DEFUN([XFAS_HDF5], [
  for HDF5_MODULE in hdf5 hdf5-serial ""; do
    AS_IF([test -n "$HDF5_MODULE"], [PKG_CHECK_EXISTS([$HDF5_MODULE >= 1.10.2], [break])])
  done
  AS_IF([test -n "$HDF5_CFLAGS$HDF5_LIBS"], [HDF5_MODULE=],
        [test -n "$HDF5_MODULE"], [PKG_CHECK_MODULES([HDF5], [$HDF5_MODULE])])
  AS_IF([test -z "$HDF5_MODULE"], [
    AC_MSG_CHECKING([for HDF5 without pkg-config])
    saved_cflags=$CFLAGS saved_libs=$LIBS have_hdf5=no
    for choice in "$HDF5_CFLAGS|${HDF5_LIBS:--lhdf5}" "-I/usr/include/hdf5/serial|-lhdf5_serial"; do
      HDF5_CFLAGS=${choice%%|*} HDF5_LIBS=${choice##*|}
      CFLAGS="$saved_cflags $HDF5_CFLAGS" LIBS="$HDF5_LIBS $saved_libs"
      AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <hdf5.h>
#if !H5_VERSION_GE(1, 10, 2)
#error too old
#endif]], [[return H5open();]])], [have_hdf5=yes; break])
    done
    CFLAGS=$saved_cflags LIBS=$saved_libs
    AC_MSG_RESULT([$have_hdf5])
    AS_IF([test "$have_hdf5" = no],
          [have_all=no missing="$missing hdf5 (1.10.2 or later; or set HDF5_CFLAGS and HDF5_LIBS)"
           packages="$packages libhdf5-dev"])
  ])
  RUN_CFLAGS="$RUN_CFLAGS $HDF5_CFLAGS" RUN_LIBS="$RUN_LIBS $HDF5_LIBS"
])
