using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

/// <summary>The values that every fixture holds, and checks against them.</summary>
internal static class Sample
{
    public static string Fixture(string name) => Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.IO.Tests", "Fixtures", name);

    public static Complex Value(int capture, int element, int snapshot) => new((100 * capture) + (10 * element) + snapshot + 1, capture - element - snapshot);

    public static Complex[] Values(int captures, int elements = 4, int snapshots = 5) =>
        [.. from c in Enumerable.Range(0, captures) from n in Enumerable.Range(0, elements) from m in Enumerable.Range(0, snapshots) select Value(c, n, m)];

    public static Complex[] Flatten(this IEnumerable<Capture> captures) => [.. captures.SelectMany(capture => capture.ToMatrix().ToRowMajorArray())];

    public static void AssertRefused(Action read, string cause) => Assert.That(read, Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains(cause));

    public static string Write(this TemporaryFolder folder, string name, string text) => folder.Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public static string Write(this TemporaryFolder folder, string name, byte[] bytes)
    {
        File.WriteAllBytes(folder.File(name), bytes);
        return folder.File(name);
    }

    public static string WriteNpy(this TemporaryFolder folder, string description, long[] shape, IEnumerable<float> values, bool fortran = false)
    {
        using var stream = new MemoryStream();
        NpyHeader.Write(stream, description, shape);
        byte[] header = stream.ToArray();
        if (fortran)
        {
            "True "u8.CopyTo(header.AsSpan(header.AsSpan().IndexOf("False"u8)));
        }

        return folder.Write("array.npy", [.. header, .. System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.ToArray().AsSpan())]);
    }

    public static IEnumerable<float> Parts(this IEnumerable<Complex> values) => values.SelectMany(value => new[] { (float)value.Real, (float)value.Imaginary });
}
