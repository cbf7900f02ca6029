! lfa-design probe --shape 63x63 --arrays raw --run "./wrapper {u} {f} {out}"
program wrapper
  integer, parameter :: n = 63
  double precision :: u(n, n), f(n, n)
  character(4096) :: path(3)
  do i = 1, 3; call get_command_argument(i, path(i)); end do
  open (10, file=path(1), access='stream'); read (10) u
  open (11, file=path(2), access='stream'); read (11) f
  call cycle(u, f, %val(n))  ! yours; this one is written in C
  open (12, file=path(3), access='stream'); write (12) u
end program
