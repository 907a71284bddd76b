using System.Globalization;
using System.Numerics;

namespace MimoVae.IO.Tests;

public class PublicFileTests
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

    [Test]
    public void Every_numeric_array_matches_what_NumPy_SciPy_and_h5py_read()
    {
        string folder = TestData.Find("formats");
        foreach (IGrouping<string, string[]> file in File.ReadLines(Sample.Fixture("formats.tsv")).Skip(1).Select(line => line.Split('\t')).GroupBy(row => row[0]))
        {
            Dictionary<string, NumericArray> arrays = NumericArray.List(Path.Combine(folder, file.Key)).ToDictionary(array => array.Name);
            Assert.That(arrays.Keys, Is.EquivalentTo(file.Select(row => row[1])), file.Key);
            foreach (string[] row in file)
            {
                double[] expected = [.. row[3].Split(' ').Select(part => double.Parse(part, CultureInfo.InvariantCulture))];
                Complex sum = arrays[row[1]].ReadComplex().Select((value, i) => value * Math.Sqrt(i + 1)).Aggregate(Complex.Zero, Complex.Add);
                Assert.That(string.Join('x', arrays[row[1]].Shape), Is.EqualTo(row[2]), $"{file.Key} {row[1]}");
                Assert.That(new[] { sum.Real, sum.Imaginary }, Is.EqualTo(expected).Within(1e-8 * (1 + Math.Abs(expected[0]))), $"{file.Key} {row[1]}");
            }
        }
    }

    [Test]
    public void Every_generated_file_holds_a_wave_from_20_degrees()
    {
        string[] paths = Directory.GetFiles(TestData.Find("formats/generated"));
        Assert.That(paths, Is.Not.Empty);
        foreach (string path in paths)
        {
            var samples = CaptureFile.Open(path).Single().ToMatrix();
            Assert.That((samples.RowCount, samples.ColumnCount), Is.EqualTo((8, 16)), path);
            Complex step = Enumerable.Range(1, 7).Select(n => samples.Row(n - 1).ConjugateDotProduct(samples.Row(n))).Aggregate(Complex.Add);
            Assert.That(double.RadiansToDegrees(Math.Asin(-step.Phase / Math.PI)), Is.EqualTo(20).Within(0.001), path);
        }
    }

    [Test]
    public void Public_truth_and_position_files_are_understood()
    {
        Assert.That(TruthFile.Read(TestData.Find("mmwave60/line6_truth_deg.npy"), 1204).Directions.Select(users => users.Single().Azimuth.Degrees), Has.All.InRange(-51, 51).And.Some.GreaterThan(45));
        Assert.That(TruthFile.Read(TestData.Find("ble/planar16_truth_uxuy.npy"), 1057, planar: true).Notes.Single(), Does.Contain("direction cosines"));
        Assert.That(PositionFile.Read(TestData.Find("mmwave60/planar32_positions.npy")).ToString(), Is.EqualTo("planar array of 32 elements"));
    }
}
