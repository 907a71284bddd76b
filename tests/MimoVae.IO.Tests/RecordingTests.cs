namespace MimoVae.IO.Tests;

public class RecordingTests
{
    [TestCase("mmwave60/line6.npy", 1204, 6, 4)]
    [TestCase("mmwave60/planar32.npy", 1260, 32, 1)]
    [TestCase("mmwave60/planar32_boresight.npy", 1, 32, 1)]
    [TestCase("ble/planar16.npy", 1057, 16, 64)]
    public void Public_recordings_have_their_documented_shapes(string name, int count, int elements, int snapshots)
    {
        CaptureFile file = CaptureFile.Open(TestData.Find(name));
        Assert.That((file.Count, file.Elements, file.Snapshots), Is.EqualTo((count, elements, snapshots)));
        Assert.That(file.SelectMany(capture => capture.ToMatrix().ToRowMajorArray()).Zip(file.Source.ReadComplex(), (a, b) => (a - b).Magnitude / (1e-30 + b.Magnitude)).Max(), Is.LessThan(1e-6));
    }
}
