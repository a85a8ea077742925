// Finds what the layer knows of a handle. Any thread may look up, insert and erase, and none takes a lock.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace interlock::recording {

// A node stays in its bucket until the table goes, and is reused there, so a reader never meets freed memory. Vulkan
// forbids destroying an object while another thread uses it, and that is what guards the values.
template <typename Handle, typename Value, unsigned kBits = 10>
class HandleTable {
 public:
  HandleTable() = default;
  HandleTable(const HandleTable&) = delete;
  HandleTable& operator=(const HandleTable&) = delete;

  ~HandleTable() {
    for (std::atomic<Node*>& bucket : buckets_) {
      for (Node* node = bucket.load(); node != nullptr;) {
        Node* const next = node->next;
        delete node;
        node = next;
      }
    }
  }

  Value* Find(Handle handle) const {
    Node* node = NodeOf(handle);
    return node != nullptr ? &node->value : nullptr;
  }

  void Insert(Handle handle, Value value) {
    if (handle == nullptr) return;
    Erase(handle);
    Node* node = Claim(buckets_[BucketOf(handle)]);
    node->value = std::move(value);
    node->key.store(handle, std::memory_order_release);
  }

  // Call this before the driver destroys the object: afterwards another thread may be given the same handle.
  void Erase(Handle handle) {
    Node* node = NodeOf(handle);
    if (node == nullptr || node->key.exchange(nullptr, std::memory_order_acquire) == nullptr) return;
    node->value = Value{};
    node->claimed.store(false, std::memory_order_release);
  }

 private:
  struct Node {
    std::atomic<Handle> key{nullptr};
    Node* next = nullptr;
    std::atomic<bool> claimed{true};
    Value value{};
  };

  static uint64_t BucketOf(Handle handle) {
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    return reinterpret_cast<uintptr_t>(handle) * kGoldenRatio >> (64 - kBits);
  }

  Node* NodeOf(Handle handle) const {
    if (handle == nullptr) return nullptr;
    Node* node = buckets_[BucketOf(handle)].load(std::memory_order_acquire);
    while (node != nullptr && node->key.load(std::memory_order_acquire) != handle) node = node->next;
    return node;
  }

  static Node* Claim(std::atomic<Node*>& bucket) {
    for (Node* node = bucket.load(std::memory_order_acquire); node != nullptr; node = node->next) {
      if (!node->claimed.load(std::memory_order_relaxed) && !node->claimed.exchange(true, std::memory_order_acquire)) {
        return node;
      }
    }
    auto* node = new Node;
    node->next = bucket.load(std::memory_order_relaxed);
    while (!bucket.compare_exchange_weak(node->next, node, std::memory_order_release, std::memory_order_relaxed)) {
    }
    return node;
  }

  std::atomic<Node*> buckets_[uint64_t{1} << kBits] = {};
};

}  // namespace interlock::recording
