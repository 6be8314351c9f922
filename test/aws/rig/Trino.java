import io.airlift.log.Level;
import io.airlift.log.Logging;
import io.trino.plugin.hive.HivePlugin;
import io.trino.plugin.iceberg.IcebergPlugin;
import io.trino.server.testing.TestingTrinoServer;
import java.util.HashMap;
import java.util.Map;

/** One Trino node on loopback whose `awsdatacatalog` serves Hive and Iceberg tables from Glue, as Athena's does. */
public class Trino {
  public static void main(String[] args) {
    var output = System.out; // Trino's logging is about to take System.out over.
    Logging.initialize().setRootLevel(Level.WARN);
    try {
      output.println("READY " + start(args[0]).getBaseUrl());
      // The pipe closes when the parent ends, however it ends.
      System.in.readAllBytes();
    } catch (Throwable error) {
      error.printStackTrace(output);
    }
    Runtime.getRuntime().halt(0);
  }

  private static TestingTrinoServer start(String awsEndpoint) {
    var properties = new HashMap<String, String>();
    properties.put("sql.forced-session-time-zone", "UTC");
    // One writer makes Iceberg's limit of 100 open partitions apply per statement, as on Athena.
    properties.put("task.max-writer-count", "1");
    // Finished statements would otherwise fill the heap.
    properties.put("query.max-history", "20");
    properties.put("task.info.max-age", "30s");
    var server = TestingTrinoServer.builder().setProperties(properties).build();
    server.installPlugin(new IcebergPlugin());
    server.installPlugin(new HivePlugin());

    var aws = Map.of(
        "fs.native-s3.enabled", "true",
        "s3.endpoint", awsEndpoint,
        "s3.region", "us-east-1",
        "s3.path-style-access", "true",
        "s3.aws-access-key", "athena",
        "s3.aws-secret-key", "test",
        "hive.metastore.glue.endpoint-url", awsEndpoint,
        "hive.metastore.glue.region", "us-east-1",
        "hive.metastore.glue.aws-access-key", "athena",
        "hive.metastore.glue.aws-secret-key", "test");

    var iceberg = new HashMap<>(aws);
    iceberg.put("iceberg.catalog.type", "glue");
    iceberg.put("iceberg.hive-catalog-name", "awsdatacatalog");
    iceberg.put("iceberg.table-statistics-enabled", "false");
    iceberg.put("iceberg.extended-statistics.enabled", "false");
    iceberg.put("iceberg.expire-snapshots.min-retention", "0s");
    iceberg.put("iceberg.remove-orphan-files.min-retention", "0s");
    iceberg.put("iceberg.allowed-extra-properties", "*");
    server.createCatalog("iceberg", "iceberg", iceberg);

    var hive = new HashMap<>(aws);
    hive.put("hive.metastore", "glue");
    hive.put("hive.iceberg-catalog-name", "iceberg");
    hive.put("hive.security", "allow-all");
    hive.put("hive.recursive-directories", "true");
    hive.put("hive.table-statistics-enabled", "false"); // Fetching them from moto fails.
    server.createCatalog("awsdatacatalog", "hive", hive);
    return server;
  }
}
