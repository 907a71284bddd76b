using System.Formats.Tar;
using System.IO.Compression;
using MimoVae.IO;

namespace MimoVae.Fuzz;

/// <summary>The readers of SigMF and raw recordings.</summary>
internal static class RadioTargets
{
    private const string Metadata = """
        {"global": {"core:datatype": "ci16_le", "core:num_channels": 4, "core:dataset": "samples.dat", "core:trailing_bytes": 2, "core:offset": 100},
         "captures": [{"core:sample_start": 100, "core:header_bytes": 3}, {"core:sample_start": 105, "core:header_bytes": 3}]}
        """;

    private const string SpatialMetadata = """
        {"global": {"core:datatype": "cu8", "core:num_channels": 3, "core:dataset": "samples.dat", "spatial:channel_index": 1,
                    "core:extensions": [{"name": "spatial", "optional": false}, {"name": "other", "optional": false}]},
         "captures": [{"core:sample_start": 0, "core:frequency": 2.4e9, "spatial:phase_offset": 30.5, "spatial:element_geometry":
                        [{"unknown": true}, {"point": [0, 0.06, 0]}, {"point": [0, 0.12, 0]}, {"point": [0, 0.06, 0.06]}]},
                      {"core:sample_start": 14, "core:frequency": 2.4e9, "spatial:calibration": {"caltype": "tone"}}]}
        """;

    private const string SpatialCollection = """
        {"collection": {"core:streams": [{"name": "one"}, {"name": "zero"}], "core:extensions": {"other": "v1"},
                        "spatial:element_geometry": [{"point": [0, 0, 0]}, {"point": [0, 0.06, 0]}]}}
        """;

    public static IEnumerable<Target> For(string folder)
    {
        byte[] samples = [.. Enumerable.Range(0, 168).Select(i => (byte)i)];
        string radio = Directory.CreateDirectory(Path.Combine(folder, "radio")).FullName;
        foreach (string place in new[] { folder, radio })
        {
            File.WriteAllBytes(Path.Combine(place, "samples.dat"), samples);
            File.WriteAllText(Path.Combine(place, "rx.sigmf-meta"), Metadata);
        }

        foreach ((int index, string name) in new[] { "zero", "one" }.Index())
        {
            File.WriteAllText(Path.Combine(folder, $"{name}.sigmf-meta"), $$"""
                {"global": {"core:datatype": "cu8", "core:dataset": "samples.dat", "spatial:channel_index": {{index}} },
                 "captures": [{"core:frequency": 2.4e9}]}
                """);
        }

        TarFile.CreateFromDirectory(radio, Path.Combine(folder, "rx.sigmf"), includeBaseDirectory: true);
        Seed archive = Seed.Load(Path.Combine(folder, "rx.sigmf"));
        Seed collection = Seed.Text("a.sigmf-collection", """{"collection": {"core:streams": [{"name": "rx"}, ["rx", "0"]]}}""");

        // Long enough for the check of the channels' order.
        var noise = new byte[3 * 128 * 8];
        new Random(1).NextBytes(noise);
        return
        [
            new("sigmf", [Seed.Text("a.sigmf-meta", Metadata), collection, archive], ReadSigMF),
            new(
                "sigmf-spatial",
                [Seed.Text("a.sigmf-meta", SpatialMetadata), Seed.Text("a.sigmf-collection", SpatialCollection)],
                ReadSigMF),
            new("sigmf-gz", [new("a.sigmf.gz", Gzip(archive.Bytes))], ReadSigMF),
            new("sigmf-repacked", [archive with { Name = "a.sigmf.gz" }], ReadSigMF, Gzip),
            new(
                "raw",
                [new("a.cf32", samples[..96]), new("a.cu8", samples), new("b.cf32", noise)],
                path => ReadRaw(path, new())),
            new(
                "raw-headers",
                [new("a.cu8", samples)],
                path => ReadRaw(path, new() { HeaderBytes = 8, CaptureHeaderBytes = 4, RemoveDc = true })),
        ];
    }

    private static void ReadSigMF(string path) => Targets.ReadCaptures(path, new());

    private static void ReadRaw(string path, CaptureFileOptions options) =>
        Targets.ReadCaptures(path, options with { Elements = 3, Snapshots = 2 });

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            stream.Write(bytes);
        }

        return packed.ToArray();
    }
}
