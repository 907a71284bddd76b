using System.Numerics;
using CsCheck;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class LayoutTests : FolderTests
{
    [Test]
    public void Any_axis_order_in_either_storage_order_gives_the_same_captures()
    {
        Seeded.Check(Gen.Select(Gen.Shuffle("cesq".ToCharArray()), Gen.Int[1, 4], Gen.Int[2, 5], Gen.Int[1, 6], Gen.Bool), 200, sample =>
        {
            (char[] order, int captures, int elements, int snapshots, bool fortran) = sample;
            string layout = new(order), stored = fortran ? string.Concat(layout.Reverse()) : layout;
            int Length(char axis) => axis switch { 'c' => captures, 'e' => elements, 's' => snapshots, _ => 2 };
            IEnumerable<float> values =
                from a in Enumerable.Range(0, Length(stored[0]))
                from b in Enumerable.Range(0, Length(stored[1]))
                from c in Enumerable.Range(0, Length(stored[2]))
                from d in Enumerable.Range(0, Length(stored[3]))
                let index = new[] { a, b, c, d }
                let value = Sample.Value(index[stored.IndexOf('c')], index[stored.IndexOf('e')], index[stored.IndexOf('s')])
                select (float)(index[stored.IndexOf('q')] == 0 ? value.Real : value.Imaginary);
            string path = Folder.WriteNpy("<f4", [.. layout.Select(axis => (long)Length(axis))], values, fortran);
            Assert.That(CaptureFile.Open(path, new() { Layout = layout }).Flatten(), Is.EqualTo(Sample.Values(captures, elements, snapshots)), layout);
        });
    }

    [Test]
    public void Written_captures_come_back_exactly()
    {
        Gen<Capture[]> files = Gen.Select(Gen.Int[2, 9], Gen.Int[1, 9]).SelectMany(size =>
            Gen.Select(Gen.Float[1e-30f, 1e30f], Gen.Float[-1e30f, 1e30f], (x, y) => new Complex32(x, y)).Array[size.Item1 * size.Item2]
                .Select(samples => new Capture(size.Item1, size.Item2, samples)).Array[1, 5]);
        Seeded.Check(files, 30, captures =>
        {
            CaptureWriter.WriteAll(Folder.File("out.npy"), captures);
            CaptureFile file = CaptureFile.Open(Folder.File("out.npy"), new() { Elements = captures[0].Elements });
            Assert.That((file.Count, file.Snapshots), Is.EqualTo((captures.Length, captures[0].Snapshots)));
            Assert.That(file.Flatten(), Is.EqualTo(captures.Flatten()));
        });
    }

    [TestCase(new long[] { 8, 16 }, null, "element,snapshot")]
    [TestCase(new long[] { 32, 10 }, null, "element,snapshot")]
    [TestCase(new long[] { 2000, 4 }, null, "snapshot,element")]
    [TestCase(new long[] { 16, 8 }, 8, "snapshot,element")]
    [TestCase(new long[] { 8 }, null, "element")]
    [TestCase(new long[] { 8, 8, 8 }, 8, "capture,element,snapshot")]
    [TestCase(new long[] { 8, 5, 3 }, 8, "element,snapshot,capture")]
    [TestCase(new long[] { 3, 5, 8 }, 8, "capture,snapshot,element")]
    public void The_layout_is_chosen_and_stated(long[] shape, int? elements, string layout)
    {
        Assert.That(Open(shape, new() { Elements = elements }).Notes.Single(), Does.Contain($" as {layout}, "));
    }

    [TestCase(new long[] { 400, 8 }, null, null, "element,snapshot (400 elements) or snapshot,element (8 elements)")]
    [TestCase(new long[] { 3, 16, 40 }, 32, null, "has 32 elements, but no axis")]
    [TestCase(new long[] { 3, 16, 40 }, 40, "ces", "has 16 elements, but the model or array has 40")]
    [TestCase(new long[] { 2, 3, 4, 5 }, null, null, "capture,capture,element,snapshot")]
    [TestCase(new long[] { 2, 3, 4 }, null, "es", "names 2 axes")]
    [TestCase(new long[] { 2, 3, 2 }, null, "esq", "needs real numbers")]
    [TestCase(new long[] { 0, 3, 4 }, null, null, "empty")]
    [TestCase(new long[] { 1, 1 }, null, null, "no axis")]
    public void An_unclear_or_wrong_layout_is_refused(long[] shape, int? elements, string layout, string cause)
    {
        Sample.AssertRefused(() => Open(shape, new() { Elements = elements, Layout = layout }), cause);
    }

    [Test]
    public void Several_capture_axes_count_with_the_last_fastest()
    {
        string path = Folder.WriteNpy("<c8", [2, 3, 4, 5], Sample.Values(6).Parts());
        Assert.That(CaptureFile.Open(path, new() { Layout = "capture, capture, element, snapshot" }).Flatten(), Is.EqualTo(Sample.Values(6)));
        Assert.That(() => CaptureFile.Open(path, new() { Layout = "time,element" }), Throws.ArgumentException.With.Message.Contains("not a layout"));
    }

    [TestCase(double.NaN, "capture 1 holds NaN at element 0, snapshot 0")]
    [TestCase(double.PositiveInfinity, "capture 1 holds infinity")]
    [TestCase(0, "capture 1 is all zeros")]
    public void An_invalid_capture_is_named_or_skipped_in_its_place(double value, string cause)
    {
        Complex[] values = Sample.Values(3);
        values.AsSpan(20, 20).Fill(value);
        string path = Folder.WriteNpy("<c8", [3, 4, 5], values.Parts());
        Sample.AssertRefused(() => CaptureFile.Open(path).Flatten(), cause);

        CaptureFile skipping = CaptureFile.Open(path, new() { SkipInvalid = true });
        Assert.That(skipping.WithGaps().Select(capture => capture is null), Is.EqualTo(new[] { false, true, false }));
        Assert.That(skipping.Flatten(), Is.EqualTo(values[..20].Concat(values[40..])));
    }

    [Test]
    public void Complex_samples_without_imaginary_parts_are_refused_unless_they_come_from_broadside()
    {
        Sample.AssertRefused(() => CaptureFile.Open(Folder.WriteNpy("<c8", [2, 2], [1, 0, 2, 0, 3, 0, 4, 0])).Flatten(), "capture 0 is real-valued");
        Assert.That(CaptureFile.Open(Folder.WriteNpy("<c8", [2, 2], [1, 0, 2, 0, 1, 0, 2, 0])).Flatten(), Is.EqualTo(new Complex[] { 1, 2, 1, 2 }));
    }

    private CaptureFile Open(long[] shape, CaptureFileOptions options) =>
        CaptureFile.Open(Folder.WriteNpy("<c8", shape, Enumerable.Repeat(1f, (int)shape.Aggregate(2L, (product, length) => product * length))), options);
}
