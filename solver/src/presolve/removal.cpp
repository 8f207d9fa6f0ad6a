#include "presolve/removal.hpp"

namespace tightbound::sdp::detail {
namespace {

/// The new index of each item, or -1 for those marked.
std::vector<int> surviving_indices(const Mask& marked) {
  std::vector<int> indices(marked.size(), -1);
  for (int i = 0, next = 0; i < count(marked); ++i) {
    if (!marked[i]) indices[i] = next++;
  }
  return indices;
}

template <class Item>
void erase_marked(std::vector<Item>& items, const Mask& marked) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (!marked[i]) std::swap(items[kept++], items[i]);
  }
  items.resize(kept);
}

void reindex(std::vector<Entry>& entries, const std::vector<int>& indices) {
  for (Entry& entry : entries) entry.index = indices[entry.index];
  std::erase_if(entries, [](Entry entry) { return entry.index < 0; });
}

void restore_zeros(std::vector<double>& values, const Mask& marked) {
  std::vector<double> full(marked.size(), 0);
  for (std::size_t i = 0, next = 0; i < full.size(); ++i) {
    if (!marked[i]) full[i] = values[next++];
  }
  values = std::move(full);
}

}  // namespace

std::vector<Mask> coordinate_masks(const Program& program) {
  std::vector<Mask> masks;
  masks.reserve(program.blocks.size());
  for (const Block& block : program.blocks) masks.emplace_back(block.size, false);
  return masks;
}

Undo remove_rows(Program& program, const Mask& marked) {
  if (!any(marked)) return {};
  erase_marked(program.rows, marked);
  return [marked](Point& point) { restore_zeros(point.multipliers, marked); };
}

Undo remove_variables(Program& program, const Mask& marked) {
  if (!any(marked)) return {};
  const std::vector<int> indices = surviving_indices(marked);
  erase_marked(program.domains, marked);
  program.for_forms([&](Form& form) { reindex(form.variables, indices); });
  return [marked](Point& point) { restore_zeros(point.variables, marked); };
}

Undo remove_coordinates(Program& program, const std::vector<Mask>& marked) {
  if (std::none_of(marked.begin(), marked.end(), any)) return {};
  std::vector<std::vector<int>> vector_indices;
  for (int b = 0; b < count(marked); ++b) {
    Block& block = program.blocks[b];
    const std::vector<int> indices = surviving_indices(marked[b]);
    Mask vanished;
    for (auto& vector : block.vectors) {
      reindex(vector, indices);
      vanished.push_back(vector.empty());
    }
    erase_marked(block.vectors, vanished);
    block.size = static_cast<int>(std::count(marked[b].begin(), marked[b].end(), false));
    vanished.insert(vanished.begin(), marked[b].begin(), marked[b].end());
    vector_indices.push_back(surviving_indices(vanished));
  }
  program.for_forms([&](Form& form) {
    for (Product& product : form.products) {
      product.left = vector_indices[product.block][product.left];
      product.right = vector_indices[product.block][product.right];
    }
    std::erase_if(form.products, [](const Product& p) { return p.left < 0 || p.right < 0; });
  });
  return [marked](Point& point) {
    for (int b = 0; b < count(marked); ++b) {
      if (!any(marked[b])) continue;
      const std::vector<int> indices = surviving_indices(marked[b]);
      Matrix<double> full(count(indices), count(indices));
      for (int j = 0; j < count(indices); ++j) {
        for (int i = 0; i < count(indices) && indices[j] >= 0; ++i) {
          if (indices[i] >= 0) full(i, j) = point.blocks[b](indices[i], indices[j]);
        }
      }
      point.blocks[b] = std::move(full);
      point.block_slacks[b] = {};
    }
  };
}

Undo in_sequence(std::vector<Undo> steps) {
  std::erase(steps, nullptr);
  if (steps.empty()) return {};
  return [steps = std::move(steps)](Point& point) {
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) (*step)(point);
  };
}

}  // namespace tightbound::sdp::detail
