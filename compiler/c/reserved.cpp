#include <algorithm>
#include <array>

#include "compiler/c/names.hpp"

namespace forestl::c {
namespace {

/// Each word has a space on either side. Macros with arguments cannot capture a field.
constexpr std::string_view kWords =
    // The keywords of C23 and C++23.
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t"
    " char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr"
    " constinit continue decltype default delete do double dynamic_cast else enum explicit export"
    " extern false float for friend goto if inline int long mutable namespace new noexcept not"
    " not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires"
    " restrict return short signed sizeof static static_assert static_cast struct switch template"
    " this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned"
    " using virtual void volatile wchar_t while xor xor_eq"
    // The types that emitted code uses, and what compilers predefine.
    " int32_t int64_t uint64_t linux unix i386 mips sparc sun AVR WIN32 WIN64 NDEBUG"
    // The macros of the C library.
    " BUFSIZ CHAR_BIT EOF I INFINITY L_tmpnam L_ctermid L_cuserid NAN NULL P_tmpdir SNAN TIME_UTC"
    " WEOF complex errno imaginary math_errhandling noreturn stderr stdin stdout NSIG BYTE_ORDER"
    " BIG_ENDIAN LITTLE_ENDIAN PDP_ENDIAN MAXFLOAT LONG_BIT WORD_BIT PIPE_BUF NZERO NFDBITS"
    " MAX_CANON MAX_INPUT F_OK R_OK W_OK X_OK WNOHANG WUNTRACED WSTOPPED WEXITED WCONTINUED WNOWAIT"
    " M_E M_LOG2E M_LOG10E M_LN2 M_LN10 M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_2_SQRTPI M_SQRT2"
    " M_SQRT1_2 DECIMAL_DIG st_atime st_ctime st_mtime sa_handler sa_sigaction si_addr si_band"
    " si_pid si_status si_uid si_value h_addr h_errno s6_addr d_fileno"
    " SIGABRT SIGALRM SIGBUS SIGCHLD SIGCONT SIGFPE SIGHUP SIGILL SIGINT SIGIO SIGKILL SIGPIPE"
    " SIGPOLL SIGPROF SIGPWR SIGQUIT SIGSEGV SIGSTOP SIGSYS SIGTERM SIGTRAP SIGTSTP SIGTTIN SIGTTOU"
    " SIGURG SIGUSR1 SIGUSR2 SIGVTALRM SIGWINCH SIGXCPU SIGXFSZ"
    " E2BIG EACCES EADDRINUSE EAGAIN EALREADY EBADF EBADMSG EBUSY ECANCELED ECHILD ECOMM EDEADLK"
    " EDOM EDQUOT EEXIST EFAULT EFBIG EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR "
    "ELOOP"
    " EMFILE EMLINK EMSGSIZE ENAMETOOLONG ENETDOWN ENFILE ENOBUFS ENODATA ENODEV ENOENT ENOEXEC"
    " ENOLCK ENOLINK ENOMEM ENOMSG ENOSPC ENOSR ENOSTR ENOSYS ENOTCONN ENOTDIR ENOTEMPTY ENOTSUP"
    " ENOTTY ENXIO EOVERFLOW EPERM EPIPE EPROTO ERANGE EREMOTE EROFS ESPIPE ESRCH ESTALE ETIME"
    " ETIMEDOUT EUSERS EWOULDBLOCK EXDEV ";

/// The families of macros that the standards set aside, and our own include guards.
constexpr std::array kStarts = std::to_array<std::string_view>(
    {"ATOMIC_",  "CLOCKS_", "CLOCK_", "DBL_",     "EXIT_", "FE_",  "FLT_", "FORESTL_", "FP_",
     "HUGE_VAL", "LC_",     "LDBL_",  "MATH_ERR", "SEEK_", "SIG_", "PRId", "PRIi",     "PRIo",
     "PRIu",     "PRIx",    "PRIX",   "SCNd",     "SCNi",  "SCNo", "SCNu", "SCNx"});
constexpr std::array kEnds = std::to_array<std::string_view>({"_MAX", "_MIN", "_WIDTH"});

}  // namespace

bool is_reserved(std::string_view name) {
  if (name.ends_with('_')) return false;
  return kWords.find(" " + std::string(name) + " ") != std::string_view::npos ||
         std::ranges::any_of(kStarts, [&](auto start) { return name.starts_with(start); }) ||
         std::ranges::any_of(kEnds, [&](auto end) { return name.ends_with(end); });
}

}  // namespace forestl::c
