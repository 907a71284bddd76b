using System.Buffers.Binary;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

internal sealed class ModelFileTests
{
    private static readonly byte[] s_bytes = Bytes(Scenes.RandomModel(Scenes.Array("sparse"), users: 2, width: 4));

    [Test]
    public void A_model_comes_back_whole([Values("line", "plane", "circle", "faulty")] string name)
    {
        using var folder = new TemporaryFolder();
        VaeModel model = Scenes.RandomModel(Scenes.Array(name), sector: name == "circle" ? Sector.Cone(Angle.FromDegrees(70)) : Sector.FromDegrees(-33, 47, -10, 20));
        model.Save(folder.File("a.mimovae"));
        VaeModel loaded = VaeModel.Load(folder.File("a.mimovae"));
        Capture capture = CaptureSimulator.For(model.Array).Captures(1)[0];
        Assert.That(Bytes(loaded), Is.EqualTo(Bytes(model)));
        Assert.That((loaded.Sector, loaded.Users), Is.EqualTo((model.Sector, model.Users)));
        Assert.That(loaded.History, Is.EqualTo(model.History));
        Assert.That(loaded.Warnings, Is.EqualTo(model.Warnings));
        Assert.That(loaded.CreateEstimator(refine: false).Estimate(capture).Gains(), Is.EqualTo(model.CreateEstimator(refine: false).Estimate(capture).Gains()));
    }

    [Test]
    public void The_checksum_is_CRC_32C() => Assert.That(Container.Checksum("123456789"u8), Is.EqualTo(0xE3069283));

    [Test]
    public void Any_flipped_byte_is_refused()
    {
        for (int i = 0; i < s_bytes.Length; i++)
        {
            byte[] damaged = [.. s_bytes];
            damaged[i] ^= (byte)(1 << (i % 8));
            Refuses(damaged, "damaged");
        }
    }

    [Test]
    public void Any_cut_is_refused()
    {
        for (int length = 0; length < s_bytes.Length; length++)
        {
            Refuses(s_bytes[..length], "cut short");
        }
    }

    [TestCase(12, 3, "newer than this MimoVae reads")]
    [TestCase(16, 1 << 30, "cut short")]
    [TestCase(16, int.MaxValue, "impossible")]
    [TestCase(8, 0x54504B43, "another kind of MimoVae file: a checkpoint that resumes training, not a model")]
    [TestCase(8, 0x5A595857, "another kind of MimoVae file: one of the kind 'WXYZ', not a model")]
    public void A_sound_prefix_that_says_something_else_is_named(int offset, int value, string cause)
    {
        byte[] changed = [.. s_bytes];
        BinaryPrimitives.WriteInt32LittleEndian(changed.AsSpan(offset), value);
        BinaryPrimitives.WriteUInt32LittleEndian(changed.AsSpan(24), Container.Checksum(changed.AsSpan(0, 24)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Refuses(changed, cause);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10_000_000));
    }

    [TestCase("_users\":2", "_users\":3", "shaped")]
    [TestCase("\"maximum_users\":2", "\"maximum_users\":3", "fixed number of users")]
    [TestCase("\"maximum_users\":2", "\"maximum_users\":9", "need at least 10 elements")]
    [TestCase("\"power_spread\":0", "\"power_spread\":-1", "power spread")]
    [TestCase("\"coupling\":[0,0]", "\"coupling\":null", "description is invalid")]
    public void A_sound_file_with_an_impossible_description_is_named(string from, string to, string cause)
    {
        var container = new Container("MODL", "model", 1);
        (byte[] header, TensorSet tensors) = container.Read(new MemoryStream(s_bytes), "data");
        using var stream = new MemoryStream();
        container.Write(stream, Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(header).Replace(from, to, StringComparison.Ordinal)), tensors);
        Refuses(stream.ToArray(), cause);
    }

    [Test]
    public void A_model_that_needs_features_which_the_reader_lacks_is_refused_by_their_names()
    {
        byte[] bytes = Needing("time travel", "moving elements");

        Refuses(bytes, "needs 'moving elements' and 'time travel', which this MimoVae lacks. Update MimoVae.");
    }

    [Test]
    public void A_reader_takes_the_features_that_it_has_and_names_only_the_others()
    {
        var reader = new Container("MODL", "model", 1) { KnownFeatures = ["moving elements"] };
        using var plain = new MemoryStream();

        (byte[] header, TensorSet tensors) = reader.Read(new MemoryStream(Needing("moving elements")), "data");
        reader.Write(plain, header, tensors);

        Assert.That(plain.ToArray(), Is.EqualTo(s_bytes));
        Assert.That(
            () => reader.Read(new MemoryStream(Needing("moving elements", "time travel")), "data"),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("needs 'time travel', which"));
    }

    /// <summary>Release 1.0.0 knows nothing of features, and refuses any format above 1.</summary>
    [Test]
    public void Only_a_model_that_needs_a_feature_leaves_format_1()
    {
        Assert.That(BinaryPrimitives.ReadInt32LittleEndian(s_bytes.AsSpan(12)), Is.EqualTo(1));
        Assert.That(BinaryPrimitives.ReadInt32LittleEndian(Needing("time travel").AsSpan(12)), Is.EqualTo(2));
    }

    [Test]
    public void A_feature_that_could_not_be_read_again_is_not_written() => Assert.That(
        () => new Container("MODL", "model", 1).Write(Stream.Null, "{}"u8, [], "time travel"),
        Throws.InvalidOperationException.With.Message.Contains("'time travel'"));

    /// <summary>The model as a later MimoVae would write it if it needed these features.</summary>
    private static byte[] Needing(params string[] features)
    {
        var later = new Container("MODL", "model", 1) { KnownFeatures = features };
        (byte[] header, TensorSet tensors) = later.Read(new MemoryStream(s_bytes), "data");
        using var stream = new MemoryStream();
        later.Write(stream, header, tensors, features);
        return stream.ToArray();
    }

    private static void Refuses(byte[] bytes, string cause) =>
        Assert.That(() => VaeModel.Load(new MemoryStream(bytes)), Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains(cause));

    private static byte[] Bytes(VaeModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }
}
