using System.Text;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm.Tests;

public sealed class ModelFileTests
{
    private static readonly Container s_container = new(OfdmModel.Tag, "OFDM model", version: 1);

    [Test]
    public void A_model_is_saved_as_it_was_read()
    {
        using var stream = new MemoryStream();

        Scenes.Model.Save(stream);

        Assert.That(stream.ToArray(), Is.EqualTo(File.ReadAllBytes(Scenes.ModelPath)));
    }

    [TestCase("\"subcarriers\":64", "\"subcarriers\":40")]
    [TestCase("\"subcarrier_spacing_hz\":240000", "\"subcarrier_spacing_hz\":\"NaN\"")]
    [TestCase("\"pilot_responses\":[1,", "\"pilot_responses\":[0,")]
    [TestCase("\"pilots\":[0,", "\"pilots\":[")]
    [TestCase("\"positions\":[0,0,", "\"positions\":[")]
    [TestCase("\"warnings\":[]", "\"warnings\":[null]")]
    public void An_impossible_description_is_called_damaged(string text, string replacement)
    {
        using FileStream file = File.OpenRead(Scenes.ModelPath);
        (byte[] header, TensorSet tensors) = s_container.Read(file, "the fixture");
        using var stream = new MemoryStream();
        s_container.Write(stream, Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(header).Replace(text, replacement, StringComparison.Ordinal)), tensors);
        stream.Position = 0;

        Assert.That(() => OfdmModel.Load(stream), Throws.TypeOf<MimoVaeFormatException>());
    }

    [Test]
    public void The_two_kinds_of_model_name_each_other()
    {
        string directions = Path.Combine(
            TestData.RepositoryRoot, "tests", "MimoVae.Inference.Tests", "Fixtures", "line32.mimovae");

        Assert.That(
            () => OfdmModel.Load(directions),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("estimates directions"));
        Assert.That(
            () => VaeModel.Load(Scenes.ModelPath),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("OFDM channels"));
    }
}
