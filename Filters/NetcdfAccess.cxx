#include "ArrayLibraries.h"

#include <algorithm>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <vtk_netcdf.h>
#include <vtksys/SystemTools.hxx>

namespace tp {
namespace {

tp_array_kind KindOf(nc_type type) {
  return type == NC_CHAR || type == NC_STRING   ? TP_ARRAY_TEXT
         : type >= NC_BYTE && type <= NC_UINT64 ? TP_ARRAY_NUMBERS
                                                : TP_ARRAY_OTHER;
}

// The variables of the root group, and their attributes.
class NetcdfFile {
public:
  struct Array {
    std::string Name;
    int Variable = NC_GLOBAL;
    bool IsAttribute = false;
    tp_array_shape Shape{};
    std::string Text; // of an attribute
    std::vector<Array> Members;
  };

  NetcdfFile() = default;
  NetcdfFile(const NetcdfFile &) = delete;
  NetcdfFile &operator=(const NetcdfFile &) = delete;
  ~NetcdfFile() {
    if (this->Id >= 0) {
      nc_close(this->Id);
    }
  }

  static std::unique_ptr<NetcdfFile> Open(const char *path) {
    auto file = std::make_unique<NetcdfFile>();
    int id = -1, count = 0;
    // The library would take some relative names for addresses.
    if (nc_open(vtksys::SystemTools::CollapseFullPath(path).c_str(), NC_NOWRITE, &id) != NC_NOERR) {
      return nullptr;
    }
    file->Id = id;
    bool described = nc_inq_nvars(id, &count) == NC_NOERR;
    for (int variable = 0; variable < count && described; variable++) {
      described = file->AddVariable(variable);
    }
    file->Root.Shape.kind = TP_ARRAY_RECORDS;
    return described && file->AddAttributes(file->Root, ":") ? std::move(file) : nullptr;
  }

  tp_array_shape Describe(const Array *array) const { return (array ? *array : this->Root).Shape; }

  const char *MemberName(Array *array, size_t member) {
    return this->Member(array, 0, member)->Name.c_str();
  }

  Array *Member(Array *array, size_t, size_t member) {
    return &(array ? *array : this->Root).Members[member];
  }

  bool Read(const Array *array, size_t first, size_t count, double *values) const {
    if (array->IsAttribute && array->Shape.kind == TP_ARRAY_TEXT) {
      std::copy_n(reinterpret_cast<const unsigned char *>(array->Text.data()) + first, count,
                  values);
      return true;
    }
    if (array->IsAttribute) {
      const char *name = array->Name.c_str() + (array->Variable == NC_GLOBAL);
      return count == array->Shape.sizes[0] &&
             nc_get_att_double(this->Id, array->Variable, name, values) == NC_NOERR;
    }
    size_t start[TP_MOST_AXES] = {first}, counts[TP_MOST_AXES];
    std::copy_n(array->Shape.sizes, TP_MOST_AXES, counts);
    counts[0] = count;
    return nc_get_vara_double(this->Id, array->Variable, start, counts, values) == NC_NOERR;
  }

private:
  bool ReadText(Array &attribute, const char *name, nc_type type, size_t length) const {
    if (type == NC_CHAR) {
      attribute.Text.resize(length);
      return nc_get_att_text(this->Id, attribute.Variable, name, attribute.Text.data()) == NC_NOERR;
    }
    char *text = nullptr;
    if (length == 1 && nc_get_att_string(this->Id, attribute.Variable, name, &text) == NC_NOERR) {
      attribute.Text = text ? text : "";
      nc_free_string(1, &text);
    }
    return true;
  }

  bool AddAttributes(Array &owner, const std::string &prefix) const {
    int count = 0;
    bool described = nc_inq_varnatts(this->Id, owner.Variable, &count) == NC_NOERR;
    for (int index = 0; index < count && described; index++) {
      char name[NC_MAX_NAME + 1] = {0};
      nc_type type = NC_NAT;
      size_t length = 0;
      described = nc_inq_attname(this->Id, owner.Variable, index, name) == NC_NOERR &&
                  nc_inq_att(this->Id, owner.Variable, name, &type, &length) == NC_NOERR;
      Array attribute{
          prefix + name, owner.Variable, true, {KindOf(type), 1, {length}, {""}, 0}, {}, {}};
      if (described && attribute.Shape.kind == TP_ARRAY_TEXT) {
        described = this->ReadText(attribute, name, type, length);
        attribute.Shape.sizes[0] = attribute.Text.size();
      }
      owner.Members.push_back(std::move(attribute));
    }
    owner.Shape.member_count = owner.Members.size();
    return described;
  }

  bool AddVariable(int variable) {
    char name[NC_MAX_NAME + 1] = {0};
    nc_type type = NC_NAT;
    int rank = 0, dimensions[TP_MOST_AXES];
    if (nc_inq_var(this->Id, variable, name, &type, &rank, nullptr, nullptr) != NC_NOERR) {
      return false;
    }
    if (rank > TP_MOST_AXES) {
      return true;
    }
    Array array{name, variable, false, {KindOf(type), rank, {}, {}, 0}, {}, {}};
    bool described = nc_inq_vardimid(this->Id, variable, dimensions) == NC_NOERR;
    for (int axis = 0; axis < rank && described; axis++) {
      described =
          nc_inq_dim(this->Id, dimensions[axis], name, &array.Shape.sizes[axis]) == NC_NOERR;
      array.Shape.axes[axis] = this->Axes.emplace(dimensions[axis], name).first->second.c_str();
    }
    described = described && this->AddAttributes(array, "");
    this->Root.Members.push_back(std::move(array));
    return described;
  }

  int Id = -1;
  Array Root;
  std::map<int, std::string> Axes;
};

} // namespace

const tp_array_access *NetcdfAccess() {
  return AccessThrough<NetcdfFile>();
}

} // namespace tp
