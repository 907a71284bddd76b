using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public sealed class JsonLinesTests : FolderTests
{
    private const string First = """{"capture":0,"status":"fits","users":[{"angle_deg":20}],"format_version":1}""";

    [Test]
    public void Lines_read_back_as_they_were_written()
    {
        var user = new UserEstimate(Direction.FromDegrees(-10.5, 5)) { AzimuthStandardError = Angle.FromDegrees(0.25) };
        var estimate = new ChannelEstimate([user], FitStatus.PoorFit) { NoiseVariance = 2, Doubts = Doubts.DcOffset };
        ResultWriter.WriteAll(Folder.File("a.jsonl"), AntennaArray.Rectangular(2, 2), [estimate, null, new([])]);
        IReadOnlyList<ChannelEstimate> read = ResultFile.Read(Folder.File("a.jsonl")).Estimates;

        Assert.That(File.ReadAllLines(Folder.File("a.jsonl")), Has.Length.EqualTo(3).And.All.Contains("\"format_version\":1"));
        Assert.That(read.Select(each => each?.Users.Count), Is.EqualTo(new int?[] { 1, null, 0 }));
        Assert.That((read[0].Status, read[0].NoiseVariance, read[0].Doubts), Is.EqualTo((FitStatus.PoorFit, 2.0, Doubts.DcOffset)));
        Assert.That(read[0].Users[0].Direction.Elevation.Degrees, Is.EqualTo(5).Within(1e-9));
        Assert.That(read[0].Users[0].AzimuthStandardError?.Degrees, Is.EqualTo(0.25).Within(1e-9));
    }

    [TestCase("""{"capture":1,"status":"fi""", "line 2 is truncated")]
    [TestCase(First, "listed twice")]
    [TestCase("""{"capture":2000000000,"users":[],"format_version":1}""", "out of range")]
    [TestCase("""{"capture":1,"users":[],"format_version":99}""", "Update MimoVae")]
    public void A_bad_line_is_refused(string second, string cause) =>
        Sample.AssertRefused(() => ResultFile.Read(Folder.Write("a.jsonl", $"{First}\n{second}")), cause);
}
