using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Fuzz;

/// <summary>The parsers of MimoVae.IO.</summary>
internal static class Targets
{
    private const string Metadata = """
        {"global": {"core:datatype": "ci16_le", "core:num_channels": 4, "core:dataset": "samples.dat", "core:trailing_bytes": 2, "core:offset": 100},
         "captures": [{"core:sample_start": 100, "core:header_bytes": 3}, {"core:sample_start": 105, "core:header_bytes": 3}]}
        """;

    public static IEnumerable<Target> ForFiles(string folder)
    {
        string radio = Directory.CreateDirectory(Path.Combine(folder, "radio")).FullName;
        byte[] samples = [.. Enumerable.Range(0, 168).Select(i => (byte)i)];
        foreach (string place in new[] { folder, radio })
        {
            File.WriteAllBytes(Path.Combine(place, "samples.dat"), samples);
            File.WriteAllText(Path.Combine(place, "rx.sigmf-meta"), Metadata);
        }

        TarFile.CreateFromDirectory(radio, Path.Combine(folder, "rx.sigmf"), includeBaseDirectory: true);
        CalibrationFile.Write(Path.Combine(folder, "calibration.json"), ArrayCalibration.Random(4, 1, Angle.FromDegrees(20), 1));
        Seed[] results = [.. new[] { "csv", "json", "npz", "mat" }.Select(extension => Results(Path.Combine(folder, $"results.{extension}")))];
        Seed nested = Fixture("v7.mat");
        return
        [
            new("npy", Fixtures("fortran.npy iq_int16.npy iq_half_fortran.npy fields.npy"), ReadArrays),
            new("npz", Fixtures("mixed.npz two.npz"), ReadArrays),
            new("mat4", Fixtures("v4.mat"), ReadArrays),
            new("mat5", [Fixture("v6.mat"), nested, Inflated(nested)], ReadArrays),
            new("mat7-repacked", [Inflated(nested)], ReadArrays, Deflate),
            new("mat73", Fixtures("v73.mat"), ReadArrays),
            new("hdf5", Fixtures("plain.h5 big_endian.h5 latest.h5 fixed_array.h5 links.h5"), ReadArrays),
            new("sigmf", [Text("a.sigmf-meta", Metadata), Text("a.sigmf-collection", """{"collection": {"core:streams": [{"name": "rx"}, ["rx", "0"]]}}"""), Load(Path.Combine(folder, "rx.sigmf"))], path => ReadCaptures(path, new())),
            new("raw", [new("a.cf32", samples[..96]), new("a.cu8", samples)], path => ReadCaptures(path, new() { Elements = 3, Snapshots = 2 })),
            new("text", Texts(
                "1.5+2i,-3-0.25i,1i\n4,1e-3-2e+1i,5+6i", "Run 7\r\n\r\n1,5+2i;-3-0,25i;0+i;\r\n4;0,001-20i;5+6i;\r\n", "(1.5,2) (-3,-0.25) (0,1)\n(4,0) (0.001,-20) (5,6)",
                "time\tI0\tQ0\tI1\tQ1\n0\t1\t2\t3\t4\n1\t5\t6\t7\t8", "element,snapshot,i,q\n0,0,1,2\n1,0,4,0\n0,1,3,5\n1,1,0,2", "1.5,2,4,0\n3,2,1,2\n0,1,5,6"),
                path => ReadCaptures(path, new() { Elements = 2 })),
            new("truth", [.. Texts("Capture;Angle (deg)\n2;30\n0;20\n1;\n0;-10,5", "20,-10.5\nnan,nan\n30", "ux uy\n0.1 0.2\n0 0\n0.5 -0.5"), results[0]], path => TruthFile.Read(path, 3)),
            new("positions", Texts("x,y\n0,0\n0.5,0\n0,0.5", "0 0.5 0 0.5\n0 0 0.5 0.5\n1 1 1 1", "name;X\nA;0\nB;0,5"), path => PositionFile.Read(path)),
            new("results", results, path => ResultFile.Read(path)),
            new("calibration", [Load(Path.Combine(folder, "calibration.json")), Text("a.csv", "1+0i\n0.5-0.5i\n")], path => CalibrationFile.Read(path)),
        ];
    }

    public static Seed Load(string path) => new(Path.GetFileName(path), File.ReadAllBytes(path));

    private static void ReadArrays(string path)
    {
        NumericArray[] arrays = [.. NumericArray.List(path).Take(2)];
        Array.ForEach(arrays, array => array.ReadComplex());
        ReadCaptures(path, new() { Elements = 4, Snapshots = 2, Variable = arrays is [{ Name: "first" }, ..] ? "first" : null });
    }

    private static void ReadCaptures(string path, CaptureFileOptions options) => _ = CaptureFile.Open(path, options with { SkipInvalid = true }).WithGaps().Count();

    private static Seed Results(string path)
    {
        ChannelEstimate estimate = new([new(Direction.FromDegrees(-10, 5)) { AzimuthStandardError = Angle.FromDegrees(0.1) }, new(Direction.FromDegrees(20))], FitStatus.Fits) { NoiseVariance = 1 };
        ResultWriter.WriteAll(path, AntennaArray.Rectangular(2, 2), [estimate, null, new([])]);
        return Load(path);
    }

    /// <summary>A compressed MAT file's first variable, uncompressed.</summary>
    private static Seed Inflated(Seed seed)
    {
        using var plain = new MemoryStream();
        using var packed = new ZLibStream(new MemoryStream(seed.Bytes[136..]), CompressionMode.Decompress);
        packed.CopyTo(plain);
        return new("inflated.mat", [.. seed.Bytes[..128], .. plain.ToArray()]);
    }

    private static byte[] Deflate(byte[] file)
    {
        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            stream.Write(file.AsSpan(Math.Min(128, file.Length)));
        }

        return [.. file.Take(128), 15, 0, 0, 0, .. BitConverter.GetBytes((int)packed.Length), .. packed.ToArray()];
    }

    private static Seed Fixture(string name) => Load(Path.Combine(AppContext.BaseDirectory, "Seeds", name));

    private static Seed[] Fixtures(string names) => [.. names.Split(' ').Select(Fixture)];

    private static Seed Text(string name, string text) => new(name, Encoding.UTF8.GetBytes(text));

    private static Seed[] Texts(params string[] texts) => [.. texts.Select(text => Text("a.csv", text))];
}
