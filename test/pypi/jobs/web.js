// HTTP without a network, addresses and signatures.
export default {
  requests: `import requests
    request = requests.Request("POST", "https://bücher.example/a b", params={"q": "é"}, json={"a": 1}, auth=("ada", "pw"))
    prepared = requests.Session().prepare_request(request)
    return prepared.url, prepared.body.decode(), prepared.headers["Authorization"]`,
  urllib3: `import urllib3
    body, kind = urllib3.encode_multipart_formdata({"file": ("a.txt", "hi")}, boundary="edge")
    return urllib3.util.parse_url("https://Example.com:8443/a/../b?c").url, body.decode(), kind`,
  httpx: `import httpx
    def answer(request):
        return httpx.Response(201, json={"url": str(request.url), "sent": request.content.decode()})
    with httpx.Client(transport=httpx.MockTransport(answer), base_url="https://shop.example") as client:
        return client.post("/orders", params={"q": "é"}, json={"a": 1}).raise_for_status().json()`,
  flask: `from flask import Flask, render_template_string, session
    app = Flask("shop")
    app.secret_key = "secret"
    @app.get("/items/<int:number>")
    def item(number):
        session["seen"] = session.get("seen", 0) + 1
        return {"html": render_template_string("<b>{{ n }}</b>", n=number), "seen": session["seen"]}
    client = app.test_client()
    return client.get("/items/1").json, client.get("/items/2").json, client.get("/items/x").status_code`,
  werkzeug: `from werkzeug.security import check_password_hash, generate_password_hash; from werkzeug.utils import secure_filename
    hashes = [generate_password_hash("pw"), generate_password_hash("pw", "pbkdf2:sha256:1000")]
    return [check_password_hash(each, guess) for each in hashes for guess in ("pw", "no")], secure_filename("../my café.txt")`,
  idna: `import idna
    return idna.encode("Königsgäßchen.example", uts46=True).decode(), idna.decode("xn--eckwd4c7c.xn--zckzah")`,
  "email-validator": `from email_validator import validate_email
    address = validate_email("Ada@Bücher.DE", check_deliverability=False)
    return address.normalized, address.ascii_email`,
  pyjwt: `import jwt
    key = "k" * 32
    token = jwt.encode({"sub": "ada", "exp": 2000000000}, key, "HS256")
    return token, jwt.decode(token, key, ["HS256"], options={"verify_exp": False})`,
  itsdangerous: `from itsdangerous import URLSafeSerializer
    signer = URLSafeSerializer("secret", "login")
    token = signer.dumps({"id": 5})
    return token, signer.loads(token), signer.loads_unsafe(token + "x")[0]`,
  rsa: `import rsa
    public, private = rsa.newkeys(512)
    public = rsa.PublicKey.load_pkcs1(public.save_pkcs1())
    return rsa.decrypt(rsa.encrypt(b"hi", public), private).decode(), rsa.verify(b"hi", rsa.sign(b"hi", private, "SHA-256"), public)`,
};
