#include "dm/multipathd.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <cstddef>
#include <system_error>

#include "file_descriptor.h"

namespace dm {

bool isWriteLocked(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  // Testing for a read lock finds only write locks, which a user without write access to the file cannot fake.
  struct flock lock {};
  lock.l_type = F_RDLCK;
  lock.l_whence = SEEK_SET;
  return file && fcntl(file.get(), F_GETLK, &lock) == 0 && lock.l_type == F_WRLCK;
}

Napi::Value connectAbstract(Napi::Env env, const std::string& name) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (name.size() >= sizeof address.sun_path) throw Napi::RangeError::New(env, "the socket's name is too long");
  name.copy(address.sun_path + 1, name.size());
  const auto length = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size());

  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  ucred peer{};
  socklen_t peerSize = sizeof peer;
  if (fd < 0 || connect(fd, reinterpret_cast<const sockaddr*>(&address), length) != 0 ||
      getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &peerSize) != 0) {
    const FileDescriptor unused(fd);
    throw Napi::Error::New(env, "cannot connect: " + std::generic_category().message(errno));
  }
  auto connection = Napi::Object::New(env);
  connection["fd"] = fd;
  connection["uid"] = peer.uid;
  return connection;
}

}  // namespace dm
