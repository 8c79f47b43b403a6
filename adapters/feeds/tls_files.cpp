#include "adapters/feeds/tls_files.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <memory>

#include "adapters/input_error.hpp"

namespace nowcastd {

void check_tls_files(const MqttOptions& options) {
  if (options.ca_file.empty() && options.cert_file.empty()) return;
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> owner(SSL_CTX_new(TLS_client_method()),
                                                                SSL_CTX_free);
  SSL_CTX* const tls = owner.get();
  if (tls == nullptr) throw std::bad_alloc();
  SSL_CTX_set_default_passwd_cb(
      tls, [](char* /*out*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; });
  const auto require = [](int result, const std::string& key, const std::string& problem) {
    ERR_clear_error();
    if (result != 1) throw InputError("mqtt.tls." + key + ": " + problem);
  };

  const std::string no_certificate = " holds no certificate in PEM form";
  if (!options.ca_file.empty())
    require(SSL_CTX_load_verify_locations(tls, options.ca_file.c_str(), nullptr), "ca_file",
            options.ca_file + no_certificate);
  if (options.cert_file.empty()) return;
  require(SSL_CTX_use_PrivateKey_file(tls, options.key_file.c_str(), SSL_FILETYPE_PEM), "key_file",
          options.key_file + " holds no private key in PEM form, or an encrypted one");
  require(SSL_CTX_use_certificate_chain_file(tls, options.cert_file.c_str()), "cert_file",
          options.cert_file + no_certificate + ", or too weak a one");
  require(SSL_CTX_check_private_key(tls), "key_file",
          options.key_file + " is not the key of " + options.cert_file);
}

}  // namespace nowcastd
