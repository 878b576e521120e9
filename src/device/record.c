/* What has been measured on a device, kept beside its compiled programs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/hash.h"
#include "device/opencl.h"

static const char *path_of(wr_pool *pool, const char *folder, const wr_device_info *info,
                           const char *topic) {
  const char *key =
      wr_format(pool, "%s\n%s\n%s%s", info->platform, info->name, info->driver, topic);
  return wr_format(pool, "%s/%016" PRIx64 ".json", folder,
                   wr_hash(WR_HASH_START, key, strlen(key)));
}

json_t *wr_read_record(const wr_device_info *info, const char *topic) {
  wr_pool pool = {0};
  const char *folder = info->name ? wr_cache_folder(&pool) : NULL;
  json_t *record = folder ? json_load_file(path_of(&pool, folder, info, topic), 0, NULL) : NULL;
  wr_pool_free(&pool);
  return record;
}

weir_status wr_write_record(const wr_device_info *info, const char *topic, const json_t *record) {
  wr_pool pool = {0};
  const char *folder = wr_cache_folder(&pool);
  char *text = wr_json_dump(record);
  weir_status status = folder ? wr_make_folders(folder) : WR_FAILED("the cache is turned off");
  if (status == WEIR_OK)
    status = wr_write_file(path_of(&pool, folder, info, topic), text, strlen(text));
  free(text);
  wr_pool_free(&pool);
  return status;
}
