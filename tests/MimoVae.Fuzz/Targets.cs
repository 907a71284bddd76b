using System.IO.Compression;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Fuzz;

/// <summary>The parsers of MimoVae.IO.</summary>
internal static class Targets
{
    private const int MatHeaderBytes = 128;
    private const int MatTagBytes = 8;
    private const int MatCompressed = 15;

    public static IEnumerable<Target> ForFiles(string folder)
    {
        string calibration = Path.Combine(folder, "calibration.json");
        CalibrationFile.Write(calibration, ArrayCalibration.Random(4, 1, Angle.FromDegrees(20), 1));
        Seed[] results = [.. new[] { "csv", "json", "jsonl", "npz", "mat" }.Select(extension => Results(Path.Combine(folder, $"results.{extension}")))];
        Seed nested = Seed.Fixture("v7.mat");
        Seed[] captureTables = Seed.Tables(
            "1.5+2i,-3-0.25i,1i\n4,1e-3-2e+1i,5+6i",
            "Run 7\r\n\r\n1,5+2i;-3-0,25i;0+i;\r\n4;0,001-20i;5+6i;\r\n",
            "(1.5,2) (-3,-0.25) (0,1)\n(4,0) (0.001,-20) (5,6)",
            "time\tI0\tQ0\tI1\tQ1\n0\t1\t2\t3\t4\n1\t5\t6\t7\t8",
            "element,snapshot,i,q\n0,0,1,2\n1,0,4,0\n0,1,3,5\n1,1,0,2",
            "1.5,2,4,0\n3,2,1,2\n0,1,5,6");
        Seed[] truthTables = Seed.Tables(
            "Capture;Angle (deg)\n2;30\n0;20\n1;\n0;-10,5", "20,-10.5\nnan,nan\n30", "ux uy\n0.1 0.2\n0 0\n0.5 -0.5");
        Seed[] positionTables = Seed.Tables(
            "x,y\n0,0\n0.5,0\n0,0.5", "0 0.5 0 0.5\n0 0 0.5 0.5\n1 1 1 1", "name;X\nA;0\nB;0,5");
        return
        [
            new("npy", Seed.Fixtures("fortran.npy iq_int16.npy iq_half_fortran.npy fields.npy"), ReadArrays),
            new("npz", Seed.Fixtures("mixed.npz two.npz"), ReadArrays),
            new("mat4", Seed.Fixtures("v4.mat"), ReadArrays),
            new("mat5", [Seed.Fixture("v6.mat"), nested, Inflated(nested)], ReadArrays),
            new("mat7-repacked", [Inflated(nested)], ReadArrays, Deflate),
            new("mat73", Seed.Fixtures("v73.mat"), ReadArrays),
            new("hdf5", Seed.Fixtures("plain.h5 big_endian.h5 latest.h5 fixed_array.h5 links.h5"), ReadArrays),
            new("hdf5-growing", Seed.Fixtures("growing.h5"), ReadArrays),
            new("patterns", Seed.Fixtures("frames.npz frames.mat frames.h5"), ReadPatterns),
            new("layouts", Seed.Fixtures("fortran.npy iq_int16.npy"), ReadInLayouts),
            .. RadioTargets.For(folder),
            .. KrakenTargets.All(),
            new("text", captureTables, path => ReadCaptures(path, new() { Elements = 2 })),
            new("truth", [.. truthTables, results[0]], path => TruthFile.Read(path, 3)),
            new("positions", positionTables, path => PositionFile.Read(path)),
            new("results", results, path => ResultFile.Read(path)),
            new(
                "calibration",
                [Seed.Load(calibration), CalibrationSeeds.Json(elements: 3), Seed.Text("a.csv", "1+0i\n0.5-0.5i\n")],
                path => CalibrationFile.Read(path)),
        ];
    }

    public static void ReadCaptures(string path, CaptureFileOptions options) =>
        _ = CaptureFile.Open(path, options with { SkipInvalid = true }).WithGaps().Count();

    private static void ReadPatterns(string path)
    {
        foreach (string pattern in new[] { "frame_*", "channel?", "part*" })
        {
            ReadCaptures(path, new() { Variable = pattern, Elements = 4 });
        }
    }

    /// <summary>
    /// Without the number of elements, so that the samples are checked against other layouts; then with split axes.
    /// </summary>
    private static void ReadInLayouts(string path)
    {
        ReadCaptures(path, new());
        ReadCaptures(path, new() { Layout = NumericArray.Open(path).IsComplex ? "ses" : "eesq", Snapshots = 2 });
    }

    private static void ReadArrays(string path)
    {
        NumericArray[] arrays = [.. NumericArray.List(path).Take(2)];
        Array.ForEach(arrays, array => array.ReadComplex());
        ReadCaptures(
            path, new() { Elements = 4, Snapshots = 2, Variable = arrays is [{ Name: "first" }, ..] ? "first" : null });
    }

    private static Seed Results(string path)
    {
        UserEstimate first = new(Direction.FromDegrees(-10, 5)) { AzimuthStandardError = Angle.FromDegrees(0.1) };
        ChannelEstimate estimate = new([first, new(Direction.FromDegrees(20))], FitStatus.Fits) { NoiseVariance = 1 };
        ResultWriter.WriteAll(path, AntennaArray.Rectangular(2, 2), [estimate, null, new([])]);
        return Seed.Load(path);
    }

    /// <summary>A compressed MAT file's first variable, uncompressed.</summary>
    private static Seed Inflated(Seed seed)
    {
        using var plain = new MemoryStream();
        using var packed =
            new ZLibStream(new MemoryStream(seed.Bytes[(MatHeaderBytes + MatTagBytes)..]), CompressionMode.Decompress);
        packed.CopyTo(plain);
        return new("inflated.mat", [.. seed.Bytes[..MatHeaderBytes], .. plain.ToArray()]);
    }

    private static byte[] Deflate(byte[] file)
    {
        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            stream.Write(file.AsSpan(Math.Min(MatHeaderBytes, file.Length)));
        }

        return [.. file.Take(MatHeaderBytes), .. BitConverter.GetBytes(MatCompressed), .. BitConverter.GetBytes((int)packed.Length), .. packed.ToArray()];
    }
}
